package io.github.dnsdiscovery.internal.server;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.github.dnsdiscovery.Discovery;
import io.github.dnsdiscovery.DiscoveryException;
import io.github.dnsdiscovery.DnsSettings;
import io.github.dnsdiscovery.internal.dns.Names;
import io.github.dnsdiscovery.server.NameServer;
import java.io.IOException;
import java.net.URI;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.xbill.DNS.Record;
import org.xbill.DNS.TXTRecord;

class ZoneFileTest {

    private static final String ZONE = """
            ; A comment
            $ORIGIN example.com.
            $TTL 1h
            @ IN SOA ns admin (
                1 3600 600 86400 5 )

            _api._tcp IN SRV 0 0 80 a
            note TXT "café"
            *.pods A 192.0.2.1""";

    @TempDir
    Path folder;

    private static Zone parse(String text) {
        return ZoneFile.parse("my.zone", text.getBytes(UTF_8));
    }

    private static List<Record> at(Zone zone, String name) {
        return zone.at(Names.parse(name + ".example.com"));
    }

    @Test
    void anOrdinaryFileReadsLikeACleanOne() {
        for (byte[] saved : List.of(
                ("\ufeff" + ZONE).getBytes(UTF_8),
                ZONE.replace("\n", "\r\n").getBytes(UTF_8),
                ("\ufeff" + ZONE).getBytes(StandardCharsets.UTF_16LE),
                ZONE.toUpperCase(Locale.ROOT).getBytes(UTF_8),
                ZONE.replace("\n", " \t\n\n").getBytes(UTF_8))) {
            assertThat(at(ZoneFile.parse("my.zone", saved), "_api._tcp"))
                    .hasSize(1)
                    .isEqualTo(at(parse(ZONE), "_api._tcp"));
        }
    }

    @Test
    void textKeepsItsBytes() {
        assertThat(((TXTRecord) at(parse(ZONE), "note").get(0))
                        .getStringsAsByteArrays()
                        .get(0))
                .isEqualTo("café".getBytes(UTF_8));
    }

    @Test
    void wildcardsAndEmptyNamesExist() {
        Zone zone = parse(ZONE);
        assertThat(at(zone, "x.y.pods"))
                .extracting(record -> record.getName().toString())
                .containsExactly("x.y.pods.example.com.");
        assertThat(at(zone, "_tcp")).isEmpty();
        assertThat(at(zone, "other")).isNull();
    }

    @Test
    void theFileNameGivesTheOriginAndNoSoaIsNeeded() {
        assertThat(at(ZoneFile.parse("/zones/example.com.zone", "a A 192.0.2.1".getBytes(UTF_8)), "a"))
                .hasSize(1);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            x SRV 0 0 http a            | line 10
            x FOO bar                   | line 10
            x A 192.0.2                 | line 10
            $INCLUDE /etc/passwd        | $INCLUDE
            a.example.net. A 192.0.2.1  | outside the zone
            note CNAME a                | CNAME and another record
            $GENERATE 1-999999 h$ A 192.0.2.1 | limit
            """)
    void aBrokenFileIsRefusedWithItsCause(String line, String cause) {
        assertThatThrownBy(() -> parse(ZONE + "\n" + line))
                .isInstanceOf(DiscoveryException.class)
                .hasMessageContainingAll("my.zone", cause);
    }

    @Test
    void anEditIsServedAndABrokenOneIsNot() throws IOException {
        Path file = Files.writeString(folder.resolve("my.zone"), ZONE);
        WatchedZone watched = new WatchedZone(file);
        for (String edit : List.of("\nnew A 192.0.2.1", "\nnew A broken")) {
            Files.writeString(file, ZONE + edit);
            watched.poll();
            watched.poll();
            assertThat(at(watched.get(), "new")).hasSize(1);
        }
    }

    @Test
    void thePublicServerAnswersOverUdpAndTcp() throws IOException {
        try (NameServer server = NameServer.builder()
                .zone(Files.writeString(folder.resolve("my.zone"), ZONE))
                .start()) {
            for (boolean tcp : List.of(false, true)) {
                DnsSettings dns = DnsSettings.defaults()
                        .withServers(List.of(server.hostAndPort()))
                        .withTcpOnly(tcp);
                try (Discovery discovery = Discovery.builder().dns(dns).build()) {
                    assertThat(discovery
                                    .resolve("srv://_api._tcp.example.com.")
                                    .join()
                                    .uri())
                            .contains(URI.create("tcp://a.example.com:80"));
                    assertThatThrownBy(discovery.resolve("srv://example.net.")::join)
                            .hasMessageContaining("REFUSED");
                }
            }
            assertThatThrownBy(
                            () -> NameServer.builder().address(server.address()).start())
                    .hasMessageContaining("free port");
        }
    }
}
