package io.github.dnsdiscovery.internal.zone;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;

import io.github.dnsdiscovery.Discovery;
import io.github.dnsdiscovery.DiscoveryException;
import io.github.dnsdiscovery.DnsSettings;
import io.github.dnsdiscovery.internal.dns.EmbeddedServers;
import io.github.dnsdiscovery.internal.dns.Names;
import io.github.dnsdiscovery.server.NameServer;
import io.github.dnsdiscovery.testing.Logs;
import io.github.dnsdiscovery.testing.Mutations;
import io.github.dnsdiscovery.testing.Rig;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.URI;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.Random;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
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
                ZONE.getBytes(StandardCharsets.UTF_16),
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
            x 60 INN A 192.0.2.1        | line 10
            x 192.0.2.1                 | line 10
            x TXT ( a                   | line 10
            "" A 192.0.2.1              | line 10
            $GENERATE 1-3 h${ A 192.0.2.$ | line 10
            $GENERATE 1-3 h$ A          | line 10
            x A 192.0.2                 | line 10
            $INCLUDE /etc/passwd        | $INCLUDE
            x SOA ns admin 1 1 1 1 1    | second SOA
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

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
        example.com.dns  | @ SOA ns h (1 1 1 1 1)~_api._tcp [AGE:3600] 600 SRV 0 0 80 a~@ WINS L2 C900 ( 192.0.2.1 )
        export.txt       | example.com 1 IN SOA ns.test. h.test. 1 1 1 1 1~example.com. CNAME x.test.~_api._tcp.example.com. SRV 0 0 80 a.example.com.
        export.txt       | $ORIGIN example.com.~_api._tcp.@ IN 600 SRV 0 0 80 a~www 60 AWS ALIAS A lb.test. Z0 false
        example.com      | _api._tcp SRV 0 0 80 a~$ORIGIN lab.example.com.~o LOC 40 N
        example.com.zone | $ORIGIN example.com~$ORIGIN _tcp~_api SRV 0 0 80 a.example.com.
        my.zone          | _api._tcp SRV 0 0 80 a~$ORIGIN example.com.~ns.example.net. A 192.0.2.1
        db.example.com   | $GENERATE 79-79 _api._tcp SRV "0 0 ${1,3,d} a"
        """)
    void filesLoadAsBindReadsThemAndAsProvidersExportThem(String name, String text) {
        assertThat(at(ZoneFile.parse(name, text.replace('~', '\n').getBytes(UTF_8)), "_api._tcp"))
                .extracting(Record::rdataToString)
                .containsExactly("0 0 80 a.example.com.");
    }

    @Test
    void whatIsSkippedOrSplitIsLoggedWithItsLine() {
        try (Logs logs = new Logs()) {
            Zone zone =
                    parse(ZONE + "\nx FOO bar\na.example.net. A 192.0.2.1\nkey TXT \"" + "\\065".repeat(300) + "\"");
            assertThat(logs.warnings())
                    .hasSize(3)
                    .anyMatch(line -> line.contains("line 10: its FOO"))
                    .anyMatch(line -> line.contains("line 11") && line.contains("outside"));
            assertThat(((TXTRecord) at(zone, "key").get(0)).getStrings())
                    .containsExactly("A".repeat(255), "A".repeat(45));
        }
    }

    @Test
    void aDnameRedirectsTheNamesBelowIt() {
        try (Rig rig = new Rig()) {
            rig.server.publish("old DNAME new", "_api._tcp.new SRV 0 0 80 a");
            assertThat(Rig.hosts(rig.resolve(Rig.spec("srv://_api._tcp.old.example.com")
                                    .withAllowedDomains(List.of("example.com")))
                            .endpoints()))
                    .containsExactly("a.example.com:80");
        }
    }

    @Property(seed = "1035", tries = 2000)
    void anyDamageGivesAZoneOrOurOwnException(@ForAll long seed) {
        byte[] damaged =
                Mutations.of((ZONE + "\n$GENERATE 1-3/2 h${0,2,x} TXT \"a $\"\n").getBytes(UTF_8), new Random(seed));
        try {
            assertThat(ZoneFile.parse("my.zone", damaged).apex().isAbsolute()).isTrue();
        } catch (DiscoveryException e) {
            assertThat(e).hasMessageContaining("my.zone");
        }
    }

    @Test
    void ofSeveralCnamesTheFirstIsServed() {
        try (Logs logs = new Logs()) {
            Zone zone = parse(ZONE + "\nwww CNAME blue\nwww CNAME green");
            assertThat(at(zone, "www")).extracting(Record::rdataToString).containsExactly("blue.example.com.");
            assertThat(logs.warnings()).singleElement().asString().contains("line 11", "already has a CNAME");
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"db CNAME a\ndb TXT replicaSet=prod", "db TXT replicaSet=prod\ndb CNAME a"})
    void aCnameAndARecordBesideItAreBothServed(String records) {
        try (Logs logs = new Logs();
                Rig rig = new Rig()) {
            rig.server.publish(records, "a A 192.0.2.1", "_mongodb._tcp.db SRV 0 0 1 a");
            assertThat(logs.warnings()).singleElement().asString().contains("a CNAME and another record");
            assertThat(rig.hosts("dns://db.example.com:1")).containsExactly("192.0.2.1:1");
            assertThat(rig.resolve("mongodb+srv://db.example.com").uri().orElseThrow())
                    .hasParameter("replicaSet", "prod");
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"x~A~192.0.2.1", "x A 192.0.2.1~", "x 60~IN A 192.0.2.1", "$TTL~60", "~", "x TXT~\"a\""})
    void theErrorOrWarningAboutALineNamesItsNoBreakSpace(String line) {
        String text = ZONE + "\n" + line.replace('~', '\u00a0') + "\n";
        for (Charset charset : List.of(UTF_8, StandardCharsets.ISO_8859_1)) {
            try (Logs logs = new Logs()) {
                Throwable error = catchThrowable(() -> ZoneFile.parse("my.zone", text.getBytes(charset)));
                assertThat(error != null ? error.getMessage() : logs.warnings().get(0))
                        .contains("line 10", "no-break space (U+00A0)");
            }
        }
    }

    @Test
    void aUnicodeSpaceInANameIsLoggedAndOneInQuotesOrACommentIsNot() {
        try (Logs logs = new Logs()) {
            parse(ZONE + "\nx\u202f60 A 192.0.2.1\nvoil\u00e0 TXT \"a\u00a0b\" ; c\u00a0d");
            assertThat(logs.warnings()).singleElement().asString().contains("line 10", "U+202F");
        }
    }

    @Test
    void thePublicServerCountsAsEmbeddedWhileItRuns() throws IOException {
        InetSocketAddress address;
        try (NameServer server = NameServer.builder()
                .zone(Files.writeString(folder.resolve("my.zone"), ZONE))
                .start()) {
            address = server.address();
            assertThat(EmbeddedServers.containsAny(List.of(address))).isTrue();
        }
        assertThat(EmbeddedServers.containsAny(List.of(address))).isFalse();
    }
}
