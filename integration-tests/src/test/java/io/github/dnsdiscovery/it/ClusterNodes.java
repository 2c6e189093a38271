package io.github.dnsdiscovery.it;

import io.lettuce.core.RedisURI;
import io.lettuce.core.resource.ClientResources;
import io.lettuce.core.resource.SocketAddressResolver;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.SocketAddress;
import java.net.UnknownHostException;
import java.util.Arrays;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.springframework.context.annotation.Bean;

/** Redis servers in cluster mode, on one port of several loopback addresses. */
final class ClusterNodes {

    /** Gives the addresses of the names that nodes announce, so that the machine's resolver is not asked. */
    static class AnnouncedNames {
        private static final Map<String, String> ADDRESSES = Map.of(
                "first.example.com",
                FailoverContract.FIRST,
                "second.example.com",
                FailoverContract.SECOND,
                "db1.example.com",
                "127.0.2.1",
                "db2.example.com",
                "127.0.2.2");

        @Bean(destroyMethod = "shutdown")
        ClientResources clientResources() {
            return ClientResources.builder()
                    .socketAddressResolver(new SocketAddressResolver() {
                        @Override
                        public SocketAddress resolve(RedisURI uri) {
                            String address = ADDRESSES.get(uri.getHost());
                            return address == null ? super.resolve(uri) : withHostName(uri, address);
                        }
                    })
                    .build();
        }

        private static SocketAddress withHostName(RedisURI uri, String address) {
            try {
                byte[] bytes = InetAddress.getByName(address).getAddress();
                return new InetSocketAddress(InetAddress.getByAddress(uri.getHost(), bytes), uri.getPort());
            } catch (UnknownHostException e) {
                throw new IllegalArgumentException(e);
            }
        }
    }

    private static final int SLOTS = 16384;

    final int port = FreePorts.next();
    final int tlsPort = FreePorts.next();
    private final int busPort = FreePorts.next();
    private final Databases container;

    ClusterNodes(Databases container) {
        this.container = container;
    }

    /** Starts a new node at each address. None of them belongs to a cluster yet. */
    void start(String... addresses) {
        for (String address : addresses) {
            container.sh(
                    "rm -f %1$s-%2$d.*; redis-server --bind %1$s --bind-source-addr %1$s --port %2$d --cluster-enabled yes --cluster-port %3$d --cluster-node-timeout 2000 --cluster-config-file %1$s-%2$d.conf --pidfile %1$s-%2$d.pid --save '' --dbfilename %1$s-%2$d.rdb --repl-diskless-sync-delay 0 --protected-mode no --daemonize yes --tls-port %4$d --tls-cert-file server.crt --tls-key-file server.key --tls-auth-clients no"
                            .formatted(address, port, busPort, tlsPort));
            awaitReply(address, "ping", "PONG");
        }
    }

    /** Joins the nodes into a cluster, and divides the slots among them. The keys b, c and a belong to the first, second and third of three. */
    void form(String... masters) {
        for (int i = 0; i < masters.length; i++) {
            String slots = SLOTS * i / masters.length + " " + (SLOTS * (i + 1) / masters.length - 1);
            cli(masters[i], "cluster set-config-epoch " + (i + 1), "cluster addslotsrange " + slots);
        }
        for (int i = 1; i < masters.length; i++) {
            meet(masters[i], Arrays.copyOf(masters, i));
        }
    }

    void awaitUp(String... addresses) {
        for (String address : addresses) {
            awaitReply(address, "cluster info", "cluster_state:ok");
        }
    }

    void meet(String address, String... others) {
        cli(
                address,
                Stream.of(others)
                        .map(other -> "cluster meet %s %d %d".formatted(other, port, busPort))
                        .toArray(String[]::new));
    }

    /** Kills the node, and returns once its address refuses connections. */
    void crash(String address) {
        container.sh("kill -9 $(cat %1$s-%2$d.pid); rm %1$s-%2$d.pid".formatted(address, port));
        container.awaitSuccess("! " + command(address, "ping"));
    }

    /** Suspends the node. The kernel still accepts its connections, but no command gets a reply. */
    void freeze(String address) {
        container.sh("kill -STOP $(cat %s-%d.pid)".formatted(address, port));
    }

    void crashAll() {
        container.sh("for file in *-%d.pid; do [ ! -e $file ] || kill -9 $(cat $file); done".formatted(port));
    }

    String cli(String address, String... commands) {
        return container.sh(
                Stream.of(commands).map(each -> command(address, each)).collect(Collectors.joining("\n")));
    }

    void awaitReply(String address, String command, String part) {
        container.awaitSuccess(command(address, command) + " | grep -q '" + part + "'");
    }

    private String command(String address, String command) {
        return "redis-cli -c -h " + address + " -p " + port + " " + command;
    }
}
