package io.github.dnsdiscovery.benchmarks.failover;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.github.dnsdiscovery.benchmarks.Shell;
import io.github.dnsdiscovery.internal.loop.EventLoop;
import io.github.dnsdiscovery.internal.loop.TimeSource;
import io.github.dnsdiscovery.internal.server.DnsServer;
import io.github.dnsdiscovery.internal.server.ZoneResponder;
import io.github.dnsdiscovery.internal.zone.Zone;
import io.github.dnsdiscovery.internal.zone.ZoneFile;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;

/** The benchmark's own network: its name server, a caching Unbound, and the resolver settings that all clients read. */
final class Network {
    private static final String NAME_SERVER = "127.0.0.53";
    private static final String UNBOUND = "127.0.0.54";

    private final Map<Row, String> addresses = new HashMap<>();
    private final Path folder;
    private final int ttl;
    private volatile List<Zone> zones = List.of();

    Network(Path folder, boolean cached, int ttl, List<Row> rows) throws IOException {
        if (ProcessHandle.current().pid() != 1) {
            throw new IllegalStateException(
                    "This replaces the resolver's settings, so it runs only in namespaces of its own: use benchmarks/run failover");
        }
        this.folder = folder;
        this.ttl = ttl;
        Files.writeString(folder.resolve("resolv.conf"), "nameserver " + (cached ? UNBOUND : NAME_SERVER) + "\n");
        Files.writeString(folder.resolve("nsswitch.conf"), "hosts: files dns\n");
        Files.writeString(folder.resolve("unbound.conf"), """
    server:
      interface: %s
      directory: "%s"
      username: ""
      chroot: ""
      pidfile: ""
      module-config: iterator
      do-not-query-localhost: no
      local-zone: test. nodefault
    stub-zone:
      name: bench.test
      stub-addr: %s
    remote-control:
      control-enable: yes
      control-interface: %2$s/control
    """.formatted(UNBOUND, folder, NAME_SERVER));
        sh("""
    ip link set lo up
    mount --bind resolv.conf /etc/resolv.conf
    mount --bind nsswitch.conf /etc/nsswitch.conf
    nft 'add table ip faults; add chain ip faults in { type filter hook input priority 0; }'
    unbound -c unbound.conf
    """);
        rows.forEach(row -> publish(row, row.address()));
        EventLoop loop = new EventLoop(TimeSource.SYSTEM);
        DnsServer.bind(loop, new InetSocketAddress(NAME_SERVER, 53), new ZoneResponder(() -> zones));
        loop.start("name-server");
    }

    void publish(Row row, String address) {
        addresses.put(row, address);
        String records = addresses.entrySet().stream()
                .map(entry -> "%1$s A %2$s\n%1$s SRV 0 0 %3$d %1$s\n%1$s SRV 1 0 %3$d standby"
                        .formatted(
                                entry.getKey().name(),
                                entry.getValue(),
                                entry.getKey().client().port))
                .collect(Collectors.joining("\n"));
        zones = List.of(ZoneFile.parse(
                "bench.test.zone",
                "$TTL %d\n@ SOA ns admin 1 60 60 60 %1$d\nstandby A %s\n%s"
                        .formatted(ttl, Row.STANDBY, records)
                        .getBytes(UTF_8)));
    }

    /** The worst moment for a fault: the cache has just learnt the old address. */
    void refillCache(Row row) throws IOException {
        sh("unbound-control -c unbound.conf flush %1$s; getent hosts %1$s".formatted(row.host()));
    }

    void dropPackets(String address) throws IOException {
        sh("nft 'add rule ip faults in ip daddr %1$s drop; add rule ip faults in ip saddr %1$s drop'"
                .formatted(address));
    }

    /** Their open connections go on. */
    void dropSyns(List<String> addresses, Duration time) throws IOException {
        sh("""
                nft 'add table ip syns; add chain ip syns in { type filter hook input priority 0; }'
                nft 'add rule ip syns in ip daddr { %s } tcp flags & (syn|ack) == syn drop'
                sleep %d
                nft delete table ip syns
                """.formatted(String.join(", ", addresses), time.toSeconds()));
    }

    void sh(String script) throws IOException {
        Shell.run(folder, List.of(), script);
    }
}
