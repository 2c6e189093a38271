package io.github.dnsdiscovery.internal.scheme.xmpp;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.dnsdiscovery.DiscoveredService;
import io.github.dnsdiscovery.Rejection;
import io.github.dnsdiscovery.Resolution;
import io.github.dnsdiscovery.testing.Rig;
import io.github.dnsdiscovery.testing.TestServer;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Random;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.xbill.DNS.Rcode;
import org.xbill.DNS.Type;

class XmppSchemeTest {

    private static final String CHAT = "xmpp://example.com";
    private static final String TCP = "_xmpp-client._tcp SRV 10 0 5222 a";

    @AutoClose
    final Rig rig = new Rig();

    final TestServer server = rig.server;

    private static String txt(String attribute) {
        return "_xmppconnect TXT \"" + attribute + "\"";
    }

    @Test
    void bothSrvFamiliesAreOneSetAndTxtComesOnlyAfterThem() {
        server.publish(
                txt("_xmpp-client-websocket=wss://example.com/ws"),
                TCP,
                "_xmpps-client._tcp SRV 5 0 443 b",
                "_xmpps-client._tcp SRV 65535 0 443 c");
        assertThat(rig.uris(CHAT))
                .containsExactly(
                        "xmpps://b.example.com:443",
                        "xmpp://a.example.com:5222",
                        "xmpps://c.example.com:443",
                        "wss://example.com/ws");
        assertThat(rig.watch(CHAT).select().attributes()).isEqualTo(Map.of("method", "tls", "domain", "example.com"));
    }

    @Test
    void txtHasAFixedOrderWhateverTheRecordsOrder() {
        List<String> records = new ArrayList<>(List.of(
                txt("_xmpp-client-wap=https://example.com/wap"),
                txt("_xmpp-client-tcp"),
                txt("_xmpp-client-tcpssl"),
                txt("_xmpp-client-httpbind=https://example.com:8080/bind.cgi"),
                txt("_xmpp-client-httppoll=https://example.com/poll"),
                txt("_xmpp-server-tcp"),
                txt("_xmpp-client-websocket=wss://example.com/b"),
                txt("_xmpp-client-websocket=wss://example.com/a"),
                txt("v=spf1"),
                txt("_xmpp-client-new=https://example.com/new")));
        for (int seed = 0; seed < 5; seed++) {
            Collections.shuffle(records, new Random(seed));
            server.publish(records.toArray(String[]::new));
            assertThat(rig.uris(CHAT))
                    .containsExactly(
                            "xmpps://example.com:5223",
                            "wss://example.com/a",
                            "wss://example.com/b",
                            "https://example.com:8080/bind.cgi",
                            "xmpp://example.com:5222",
                            "https://example.com/poll",
                            "https://example.com/new",
                            "https://example.com/wap");
        }
        assertThat(rig.uris(CHAT + "?role=server")).containsExactly("xmpp://example.com:5269");
        assertThat(rig.resolve(CHAT + "?methods=httpbind,TLS").endpoints())
                .extracting(endpoint -> endpoint.attributes().get("method"))
                .containsExactly("tls", "xbosh");
    }

    @Test
    void anSrvFamilySupersedesItsOwnTxtPortOnly() {
        server.publish(TCP, txt("_xmpp-client-tcp=6000"), txt("_xmpp-client-tls=6001"));
        assertThat(rig.uris(CHAT)).containsExactly("xmpp://a.example.com:5222", "xmpps://example.com:6001");
    }

    @Test
    void theDomainItselfIsUsedOnlyWithoutAnySrvRecordAndWithAnAddress() {
        assertThat(rig.failure(CHAT)).contains("_xmpp-client._tcp.example.com", "_xmppconnect");
        server.publish("@ AAAA 2001:db8::1", txt("_xmpp-client-tcp"));
        assertThat(rig.uris(CHAT)).containsExactly("xmpp://example.com:5222");
        assertThat(rig.uris(CHAT + "?role=server")).containsExactly("xmpp://example.com:5269");
        server.publish("@ A 192.0.2.1", "_xmpps-client._tcp SRV 0 0 0 .");
        assertThat(rig.failure(CHAT)).contains("not offered");
    }

    @Test
    void aFailedSrvQueryIsNotTakenForNoRecords() {
        server.publish("@ A 192.0.2.1", txt("_xmpp-client-tcp=6000")).ignore(Type.SRV);
        assertThat(rig.failure(CHAT)).contains("SRV _xmpp-client._tcp.example.com", "no reply");
    }

    @Test
    void aFailedTxtQueryDiscardsNothing() {
        server.publish(TCP, txt("_xmpp-client-websocket=wss://example.com/ws"));
        DiscoveredService service = rig.watch(CHAT);
        server.ignore(Type.TXT);
        assertThat(rig.uris(CHAT)).containsExactly("xmpp://a.example.com:5222");
        assertThat(rig.refresh(service).endpoints()).hasSize(2);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            _xmpp-client-tcpssl=                                 | has no value
            _xmpp-client-tcpssl=70000                            | not a port
            _xmpp-client-websocket                               | needs a URL
            _xmpp-client-websocket=https://example.com/          | wss or ws
            _xmpp-client-xbosh=javascript://example.com/         | https or http
            _xmpp-client-websocket=ws://example.com/             | allowInsecure=true
            _xmpp-client-websocket=wss://notexample.com/         | allowHosts=notexample.com
            _xmpp-client-websocket=wss://example.com.evil.test/  | allowHosts=example.com.evil.test
            _xmpp-client-websocket=wss://evil.test#.example.com  | allowHosts=evil.test
            _xmpp-client-websocket=wss://example.com@evil.test/  | without a user
            _xmpp-client-websocket=wss://evil.test\\\\.example.com | plain host
            """)
    void aBadAttributeIsRejectedWithItsReason(String attribute, String reason) {
        server.publish(TCP, txt(attribute));
        Resolution found = rig.resolve(CHAT);
        assertThat(found.endpoints()).hasSize(1);
        assertThat(found.rejected())
                .singleElement()
                .extracting(Rejection::reason)
                .asString()
                .contains(reason);
    }

    @Test
    void optionsAdmitOtherHostsAndPlainText() {
        server.publish(txt("_xmpp-client-websocket=WS://Chat.Example.NET./x?a={b}"));
        assertThat(rig.uris(CHAT + "?allowHosts=other.test,chat.example.net&allowInsecure"))
                .containsExactly("ws://chat.example.net/x?a=%7Bb%7D");
    }

    @Test
    void theSyntaxIsThatOfRfc1464() {
        server.publish(
                txt("  _XMPP-Client`-TLS\t=443"),
                txt("_xmpp-client-tcp`=1"),
                "_xmppconnect TXT _xmpp-client-xbosh=https://exam ple.com/?a=b _xmpp-client-tcp=1");
        assertThat(rig.uris(CHAT))
                .containsExactly("xmpps://example.com:443", "https://example.com/?a=b", "xmpp://example.com:1");
    }

    @ParameterizedTest
    @CsvSource({
        "?role=peer, client or server",
        "?methods=pigeon, websocket",
        "?hostMeta=perhaps, false or true",
        "?allowHosts=*.example.com, wildcards",
        "?method=tcp, methods",
        "?role=client&role=server, twice"
    })
    void aBadOptionNamesTheValidOnes(String query, String hint) {
        assertThat(rig.failure(CHAT + query)).contains(hint);
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "[_xmpp-client-xbosh=https://example.com/lost]",
                "'_xmpp-client-xbosh=https://example.com/lost'",
                "_xmpp-client-xbosh https://example.com/lost",
                "xmpp-client-xbosh=https://example.com/lost",
                "_xmpp-xbosh=https://example.com/lost",
                "https://example.com/lost"
            })
    void aMalformedAttributeIsRejectedWhicheverMethodsAreWanted(String malformed) {
        server.publish(
                txt(malformed),
                txt("_xmpp-client-xbosh=https://example.com/good"),
                txt("_xmpp-server-tcp=5269"),
                txt("v=spf1 -all"));

        for (String uri : List.of("xmpp://example.com", "xmpp://example.com?methods=xbosh")) {
            assertThat(rig.resolve(uri).rejected()).singleElement().asString().contains("/lost", "_xmpp-client-");
        }
    }

    @Test
    void hostMetaIsSuggestedForMissingRecordsAndNotDuringAnOutage() {
        assertThat(rig.failure(CHAT + "?methods=websocket")).contains("hostMeta=true");
        rig.server.fail(Rcode.SERVFAIL);
        assertThat(rig.failure(CHAT + "?methods=websocket"))
                .contains("SERVFAIL")
                .doesNotContain("hostMeta");
    }
}
