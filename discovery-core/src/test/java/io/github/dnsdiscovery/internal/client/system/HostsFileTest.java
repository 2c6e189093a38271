package io.github.dnsdiscovery.internal.client.system;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.dnsdiscovery.DiscoveredService;
import io.github.dnsdiscovery.DnsSettings;
import io.github.dnsdiscovery.testing.Rig;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class HostsFileTest {

    @AutoClose
    final Rig rig = new Rig();

    @BeforeEach
    void useTheSystemsServers(@TempDir Path folder) {
        rig.server.publish("db A 192.0.2.1");
        rig.hostsFile = folder.resolve("hosts");
        rig.system = new ResolverConfig(List.of(rig.server.address()), SearchPath.NONE, false);
        rig.dns = DnsSettings.defaults();
    }

    @Test
    void aNameFollowsTheFileAsItChangesAndThenDnsAgain() throws IOException {
        Files.writeString(rig.hostsFile, "10.0.0.1 db.example.com");
        DiscoveredService service = rig.watch("dns://db.example.com:1");
        assertThat(Rig.hosts(service)).containsExactly("10.0.0.1:1");
        assertThat(rig.server.seen).isEmpty();

        Files.writeString(rig.hostsFile, "10.0.0.22 db.example.com");
        rig.advanceSeconds(6);
        assertThat(Rig.hosts(service)).containsExactly("10.0.0.22:1");

        Files.delete(rig.hostsFile);
        rig.advanceSeconds(6);
        assertThat(Rig.hosts(service)).containsExactly("192.0.2.1:1");
    }

    @Test
    void anUntidyFileReadsLikeACleanOne() throws IOException {
        Files.writeString(
                rig.hostsFile,
                "\ufeff10.0.0.1\tother  DB # a comment\r\n\r\nnonsense db\r\n# 10.0.0.9 db\r\n10.0.0.8\r\n2001:DB8::1 db.\r\n");

        assertThat(rig.hosts("dns://db:1")).containsExactlyInAnyOrder("10.0.0.1:1", "[2001:db8::1]:1");
        assertThat(Rig.hosts(rig.resolve(Rig.spec("dns://db:1").withDns(rig.dns.withAddressTypes(List.of("ipv4"))))
                        .endpoints()))
                .containsExactly("10.0.0.1:1");
    }

    @Test
    void configuredServersGoBeforeTheHostsFile() throws IOException {
        Files.writeString(rig.hostsFile, "10.0.0.1 db.example.com");
        rig.useServers(rig.server);

        assertThat(rig.hosts("dns://db.example.com:1")).containsExactly("192.0.2.1:1");
    }
}
