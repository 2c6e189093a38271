package io.github.dnsdiscovery;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.github.dnsdiscovery.testing.Rig;
import io.github.dnsdiscovery.testing.ZoneText;
import java.util.List;
import java.util.stream.Collectors;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.Combinators;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;
import net.jqwik.api.lifecycle.AfterProperty;

/** Any URI and any TXT record gives either a result or a {@link DiscoveryException}. */
class ArbitraryInputTest {

    private final Rig rig = new Rig();

    @AfterProperty
    void close() {
        rig.close();
    }

    @Provide
    Arbitrary<String> uris() {
        Arbitrary<String> start = Arbitraries.of(
                "",
                "srv://",
                "x+srv://",
                "dns://",
                "mongodb+srv://",
                "dnssd://",
                "openstack://",
                "xmpp://",
                "lightning://");
        Arbitrary<String> piece = Arbitraries.oneOf(
                ZoneText.hostileBytes().map(bytes -> new String(bytes, UTF_8)),
                Arbitraries.of(
                        "a.example.com",
                        "user:pw@",
                        ":80",
                        "/",
                        "/_a._tcp/",
                        "?",
                        "&",
                        "count=",
                        "node=",
                        "methods=",
                        "allowHosts=",
                        "srvMaxHosts=",
                        "srvServiceName=",
                        "srvAllowedHostsSuffix=",
                        "tls=",
                        "x".repeat(63) + ".",
                        "[",
                        "%"));
        return Combinators.combine(
                        start,
                        Arbitraries.of("", "a.example.com", "a.example.com/", "a.example.com?"),
                        piece.list().ofMaxSize(4))
                .as((scheme, host, pieces) -> scheme + host + String.join("", pieces));
    }

    @Provide
    Arbitrary<List<byte[]>> txtStrings() {
        Arbitrary<String> key = Arbitraries.of(
                "",
                "authSource=",
                "loadBalanced=",
                "path=",
                "protocol=",
                "txtvers=",
                "_xmpp-client-",
                "_xmpp-client-tcp=",
                "_xmpp-client-websocket=wss://",
                "_xmpp-client-xbosh=https://example.com",
                "_xmpp-client-xbosh=https://example.com/");
        return Combinators.combine(key, ZoneText.hostileBytes())
                .as((start, rest) -> (start + new String(rest, ISO_8859_1)).getBytes(ISO_8859_1))
                .list()
                .ofMinSize(1)
                .ofMaxSize(3);
    }

    @Property(seed = "3986", tries = 4000)
    void anyUriGivesAResultOrADiscoveryException(@ForAll("uris") String uri) {
        rig.server.publish("* SRV 0 0 1 a", "* A 192.0.2.1");
        assertResultOrDiscoveryException(uri);
        assertThat(Rig.spec(uri).toString()).doesNotContainPattern("\\p{Cc}");
    }

    @Property(seed = "1464", tries = 600)
    void anyTxtRecordGivesAResultOrADiscoveryExceptionInEachScheme(@ForAll("txtStrings") List<byte[]> strings) {
        rig.server.publish(
                "* SRV 0 0 1 a",
                "* TXT " + strings.stream().map(ZoneText::quoted).collect(Collectors.joining(" ")));
        for (String uri : List.of(
                "mongodb+srv://db.example.com",
                "openstack://example.com/image",
                "dnssd://example.com/_a._tcp/b",
                "xmpp://example.com")) {
            assertResultOrDiscoveryException(uri);
        }
    }

    private void assertResultOrDiscoveryException(String uri) {
        try {
            Resolution found = rig.resolve(uri);
            assertThat(found.endpoints())
                    .isNotEmpty()
                    .allSatisfy(
                            endpoint -> assertThat(endpoint.uri().toString()).doesNotContain("{"));
            assertThat(found + " " + found.rejected()).doesNotContainPattern("\\p{Cc}");
        } catch (DiscoveryException e) {
            assertThat(e.getMessage()).doesNotContain("defect").doesNotContainPattern("\\p{Cc}");
        }
    }
}
