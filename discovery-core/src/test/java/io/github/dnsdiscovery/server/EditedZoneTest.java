package io.github.dnsdiscovery.server;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.dnsdiscovery.DiscoveredService;
import io.github.dnsdiscovery.Discovery;
import io.github.dnsdiscovery.DnsSettings;
import io.github.dnsdiscovery.ServiceSpec;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class EditedZoneTest {

    @Test
    void aRefreshRightAfterAnEditGivesTheNewRecordsAndAddresses(@TempDir Path folder) throws IOException {
        Path zone = Files.writeString(folder.resolve("example.com.zone"), "_api._tcp SRV 0 0 8081 a\na A 127.0.0.1");
        try (NameServer server = NameServer.builder().zone(zone).start();
                Discovery discovery = Discovery.builder()
                        .dns(DnsSettings.defaults().withServers(List.of(server.hostAndPort())))
                        .build()) {
            DiscoveredService api = discovery.watch(ServiceSpec.of("api", "srv://_api._tcp.example.com."));
            assertThat(api.router().first().join().address()).isEqualTo(new InetSocketAddress("127.0.0.1", 8081));

            Files.writeString(zone, "_api._tcp SRV 0 0 18082 a\na A 127.0.0.2");
            api.refresh().join();

            assertThat(api.router().first().join().address()).isEqualTo(new InetSocketAddress("127.0.0.2", 18082));
        }
    }
}
