package io.github.dnsdiscovery.samples.seed;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.github.dnsdiscovery.DiscoveredEndpoint;
import io.github.dnsdiscovery.Discovery;
import io.github.dnsdiscovery.DiscoveryException;
import io.github.dnsdiscovery.DnsSettings;
import io.github.dnsdiscovery.server.LightningNode;
import io.github.dnsdiscovery.server.NameServer;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;

@ExtendWith(OutputCaptureExtension.class)
class NodesFileTest {

    private static final String ID = "02" + "ab".repeat(32);
    private static final String LINES = "# nodes\n" + ID + "@192.0.2.1:9735\n\n" + ID + "@[2001:db8::1]\n03"
            + "cd".repeat(32) + "@example.onion:9735\n";
    private static final String GRAPH = """
            {"edges": [{"nodes": []}],
             "nodes": [
              {"pub_key": "ID", "addresses": [{"network": "tcp", "addr": "192.0.2.1:9735"}, {"addr": "example.onion:9735"}, {"addr": "[2001:db8::1]:9735"}]},
              {"pub_key": "ID", "addresses": [{"addr": "192.0.2.2:0"}]}, {"pub_key": "ID"}]}
            """.replace("ID", ID);

    @TempDir
    Path folder;

    private Path write(String text) throws IOException {
        return Files.writeString(folder.resolve("nodes"), text);
    }

    @Test
    void bothFormatsReadAlikeHoweverTheyWereSaved() throws IOException {
        LightningNode node = new LightningNode(
                ID, List.of(new InetSocketAddress("192.0.2.1", 9735), new InetSocketAddress("2001:db8::1", 9735)));
        for (String text : List.of(LINES, GRAPH)) {
            for (byte[] saved : List.of(
                    text.getBytes(UTF_8),
                    ("\ufeff\n" + text.replace("\n", "\r\n")).getBytes(UTF_8),
                    ("\ufeff" + text).getBytes(StandardCharsets.UTF_16LE),
                    text.replace(ID, ID.toUpperCase(Locale.ROOT)).getBytes(UTF_8))) {
                assertThat(NodesFile.read(Files.write(folder.resolve("nodes"), saved))
                                .nodes())
                        .containsExactly(node);
            }
        }
    }

    @ParameterizedTest
    @ValueSource(
            strings = {"ID", "02ab@192.0.2.1:9735", "ID@192.0.2.999:9735", "ID@192.0.2.1:99999", "ID@2001:db8::1", "ID@"
            })
    void aBrokenLineIsReportedWithItsNumber(String line) {
        assertThatThrownBy(() -> NodesFile.read(write(LINES + line.replace("ID", ID))))
                .isInstanceOf(DiscoveryException.class)
                .hasMessageContaining("line 6");
    }

    @Test
    void brokenJsonIsReportedWithItsLine() {
        for (String text : List.of(
                GRAPH.replaceFirst(ID, "short"), GRAPH.substring(0, 60), GRAPH.replaceFirst("\"tcp\"", "tcp"))) {
            assertThatThrownBy(() -> NodesFile.read(write(text)))
                    .isInstanceOf(DiscoveryException.class)
                    .hasMessageContaining("line 3");
        }
    }

    @Test
    void theSeedFollowsItsFileButNotIntoABrokenVersion(CapturedOutput output) throws IOException {
        WatchedNodes nodes = new WatchedNodes(write(LINES));
        try (NameServer seed = NameServer.builder()
                        .lightningSeed("seed.example.com", "ns.example.com", nodes)
                        .start();
                Discovery discovery = Discovery.builder()
                        .dns(DnsSettings.defaults().withServers(List.of(seed.hostAndPort())))
                        .build()) {
            for (String edit : List.of(ID + "@192.0.2.9:1", "broken", "")) {
                write(edit);
                nodes.poll();
                nodes.poll();
                assertThat(discovery
                                .resolve("lightning://seed.example.com")
                                .join()
                                .endpoints())
                        .extracting(DiscoveredEndpoint::hostAndPort)
                        .containsExactly("192.0.2.9:1");
            }
        }
        assertThat(output.getOut()).contains("broken at line 1");
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "[{\"pub_key\": \"ID\", \"addresses\": [{\"addr\": \"[::]:1\"}, {\"addr\": \"[2001:db8::1]:1\"}]}]",
                "{\"nodes\": [{\"nodeid\": \"ID\", \"addresses\": [{\"type\": \"ipv6\", \"address\": \"2001:db8::1\", \"port\": 1}]}]}",
                "ID@0.0.0.0:1\nID@[2001:db8::1]:1\nID@[2001:db8::1]:1"
            })
    void otherToolsListsAreReadWithoutUnspecifiedAddresses(String text) throws IOException {
        assertThat(NodesFile.read(write(text.replace("ID", ID))).nodes())
                .containsExactly(new LightningNode(ID, List.of(new InetSocketAddress("2001:db8::1", 1))));
    }

    @Test
    void aDocumentAppendedToAnotherIsNamedAsTheCause() throws IOException {
        Path file = write(GRAPH + GRAPH);
        assertThatThrownBy(() -> NodesFile.read(file)).hasMessageContainingAll("line 5", "second JSON document", ">>");
    }
}
