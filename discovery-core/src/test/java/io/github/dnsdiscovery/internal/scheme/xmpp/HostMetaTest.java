package io.github.dnsdiscovery.internal.scheme.xmpp;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpsConfigurator;
import com.sun.net.httpserver.HttpsServer;
import io.github.dnsdiscovery.DiscoveredService;
import io.github.dnsdiscovery.Resolution;
import io.github.dnsdiscovery.ServiceState;
import io.github.dnsdiscovery.internal.client.https.HttpsEnvironment;
import io.github.dnsdiscovery.internal.dns.Addresses;
import io.github.dnsdiscovery.testing.Rig;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.URI;
import java.nio.file.Path;
import java.security.KeyStore;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import javax.net.ssl.HostnameVerifier;
import javax.net.ssl.HttpsURLConnection;
import javax.net.ssl.KeyManagerFactory;
import javax.net.ssl.SSLContext;
import javax.net.ssl.TrustManagerFactory;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class HostMetaTest {

    private static final String CHAT = "xmpp://example.com?hostMeta=true";
    private static final String PATH = "/.well-known/host-meta";
    private static final String XRD = """
            <XRD xmlns='http://docs.oasis-open.org/ns/xri/xrd-1.0'>
              <Link rel='urn:xmpp:alt-connections:xbosh' href='https://hosted.example.net:5280/bosh'/>
              <Link rel='urn:xmpp:alt-connections:websocket' href='wss://hosted.example.net/ws'/>
              <Link rel='urn:xmpp:alt-connections:websocket' href='ws://hosted.example.net/plain'/>
              <Link rel='lrdd' href='https://example.com/other'/>
            </XRD>""";

    private static SSLContext tls;

    @AutoClose
    final Rig rig = new Rig();

    HttpsServer https;

    /** Every host has these addresses. The URLs hold IP addresses, so that the JDK does not look a name up either. */
    volatile List<String> addresses = List.of("127.0.0.1");

    @BeforeAll
    static void makeCertificate(@TempDir Path folder) throws Exception {
        Path file = folder.resolve("keys.p12");
        String keytool =
                Path.of(System.getProperty("java.home"), "bin", "keytool").toString();
        assertThat(new ProcessBuilder(
                                keytool,
                                "-genkeypair",
                                "-keyalg",
                                "EC",
                                "-dname",
                                "CN=test",
                                "-ext",
                                "san=ip:127.0.0.1,ip:127.0.0.4",
                                "-keystore",
                                file.toString(),
                                "-storepass",
                                "testing")
                        .start()
                        .waitFor())
                .isZero();
        KeyStore store = KeyStore.getInstance(file.toFile(), "testing".toCharArray());
        KeyManagerFactory keys = KeyManagerFactory.getInstance("PKIX");
        keys.init(store, "testing".toCharArray());
        TrustManagerFactory trust = TrustManagerFactory.getInstance("PKIX");
        trust.init(store);
        tls = SSLContext.getInstance("TLS");
        tls.init(keys.getKeyManagers(), trust.getTrustManagers(), null);
    }

    @BeforeEach
    void startServer() throws IOException {
        https = HttpsServer.create(new InetSocketAddress("127.0.0.1", 0), 0);
        https.setHttpsConfigurator(new HttpsConfigurator(tls));
        https.start();
        rig.https = new HttpsEnvironment(
                tls::getSocketFactory,
                question -> URI.create(withPort("https://127.0.0.1:PORT" + PATH)),
                host -> addresses.stream().map(Addresses::parse).toArray(InetAddress[]::new));
        rig.server.publish("_xmpp-client._tcp SRV 0 0 5222 a");
    }

    private String withPort(String url) {
        return url.replace("PORT", String.valueOf(https.getAddress().getPort()));
    }

    @AfterEach
    void stopServer() {
        https.stop(0);
    }

    private void serve(String path, String body, boolean chunked) {
        https.createContext(path, exchange -> {
            try (HttpExchange closing = exchange) {
                closing.sendResponseHeaders(200, chunked ? 0 : body.length());
                closing.getResponseBody().write(body.getBytes(UTF_8));
            }
        });
    }

    private void answer(int status, String location) {
        https.createContext(PATH, exchange -> {
            exchange.getResponseHeaders().add("Location", withPort(location));
            exchange.sendResponseHeaders(status, -1);
            exchange.close();
        });
    }

    private Resolution resolve() throws IOException {
        return rig.awaitWithoutTime(rig.engine().resolve(CHAT));
    }

    private void assertOnlyRejected(String reason) throws IOException {
        Resolution found = resolve();
        assertThat(found.endpoints()).hasSize(1);
        assertThat(found.rejected()).singleElement().asString().contains("https://example.com" + PATH, reason);
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void linksComeLastAndMayLeadToAnyHost(boolean chunked) throws IOException {
        serve(PATH, XRD, chunked);
        Resolution found = resolve();
        assertThat(found.endpoints())
                .extracting(endpoint -> endpoint.uri().toString())
                .containsExactly(
                        "xmpp://a.example.com:5222",
                        "wss://hosted.example.net/ws",
                        "https://hosted.example.net:5280/bosh");
        assertThat(found.rejected()).singleElement().asString().contains("allowInsecure");
    }

    @Test
    void anHttpsRedirectIsFollowed() throws IOException {
        answer(301, "https://127.0.0.4:PORT/moved");
        serve("/moved", XRD, false);
        assertThat(resolve().endpoints()).hasSize(3);
    }

    @ParameterizedTest
    @CsvSource({
        "302, http://127.0.0.4:PORT/, not an https URL",
        "302, /.well-known/host-meta, redirects",
        "307, https://127.0.0.3:PORT/, subject alternative",
        "404, /, 404",
        "500, /, 500"
    })
    void anUnsafeOrUselessReplyIsRejected(int status, String location, String reason) throws IOException {
        answer(status, location);
        assertOnlyRejected(reason);
    }

    @Test
    void aDtdIsRefused() throws IOException {
        serve(PATH, "<!DOCTYPE XRD [<!ENTITY e 'x'>]>" + XRD, false);
        assertOnlyRejected("DTD");
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aLargeDocumentIsRefused(boolean chunked) throws IOException {
        serve(PATH, XRD + " ".repeat(70_000), chunked);
        assertOnlyRejected("limit");
    }

    @Test
    void aServerThatNeverAnswersCostsOnlyTheTimeout() {
        https.createContext(PATH, exchange -> {});
        assertThat(rig.resolve(CHAT).rejected()).singleElement().asString().contains("no reply in time");
        assertThat(rig.elapsed()).hasSeconds(5);
    }

    @Test
    void aLaterFailureKeepsTheLinks() throws IOException {
        serve(PATH, XRD, false);
        DiscoveredService service = rig.engine().watch(Rig.spec(CHAT));
        rig.awaitWithoutTime(service.ready());
        https.removeContext(PATH);
        answer(503, "/");
        assertThat(rig.awaitWithoutTime(service.refresh()).state()).isEqualTo(ServiceState.STALE);
        assertThat(service.endpoints()).hasSize(3);
    }

    @ParameterizedTest
    @ValueSource(strings = {"?doc", "../../a b#top", "//127.0.0.4:PORT/"})
    void aRelativeRedirectIsResolvedAsCurlDoes(String location) throws IOException {
        serve("/", XRD, false);
        https.createContext(PATH, exchange -> {
            boolean moved = exchange.getRequestURI().getQuery() != null;
            exchange.getResponseHeaders().add("Location", moved ? "/" : withPort(location));
            exchange.sendResponseHeaders(302, -1);
            exchange.close();
        });
        List<String> asked = new CopyOnWriteArrayList<>();
        https.createContext("/.well-known/", exchange -> {
            asked.add(exchange.getRequestURI().toString());
            exchange.close();
        });
        assertThat(resolve().endpoints()).hasSize(3);
        assertThat(asked).isEmpty();
    }

    @Test
    void theNextAddressIsTriedWhenOneRefusesTheConnection() throws IOException {
        serve(PATH, XRD, false);
        addresses = List.of("127.0.0.2", "127.0.0.1");
        assertThat(resolve().endpoints()).hasSize(3);
    }

    @Test
    void aConnectionThatFailsIsNamed() throws IOException {
        addresses = List.of("127.0.0.2");
        assertOnlyRejected("127.0.0.2");
    }

    @Test
    void aDocumentWithoutAnXmppLinkSaysSo() throws IOException {
        serve(PATH, XRD.replace("urn:xmpp", "urn:other"), false);
        assertOnlyRejected("no XMPP link");
    }

    @Test
    void aDocumentThatIsShorterThanItsContentLengthIsAFailure() throws IOException {
        https.createContext(PATH, exchange -> {
            exchange.sendResponseHeaders(200, XRD.length() + 1);
            exchange.getResponseBody().write(XRD.getBytes(UTF_8));
            exchange.getResponseBody().flush();
            throw new IOException("the server closes the connection");
        });

        assertOnlyRejected("the query failed");
    }

    @Test
    void aLenientDefaultHostnameVerifierDoesNotApply() throws IOException {
        answer(307, "https://127.0.0.3:PORT/moved");
        serve("/moved", XRD, false);
        HostnameVerifier original = HttpsURLConnection.getDefaultHostnameVerifier();
        HttpsURLConnection.setDefaultHostnameVerifier((host, session) -> true);
        try {
            assertOnlyRejected("subject alternative");
        } finally {
            HttpsURLConnection.setDefaultHostnameVerifier(original);
        }
    }
}
