package io.github.dnsdiscovery.it;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.github.dnsdiscovery.DiscoveredService;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import javax.net.ssl.SSLSocket;
import org.jivesoftware.smack.tcp.XMPPTCPConnection;
import org.jivesoftware.smack.tcp.XMPPTCPConnectionConfiguration;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;
import org.testcontainers.junit.jupiter.Container;
import org.testcontainers.junit.jupiter.Testcontainers;

/** The XMPP recipe on a real server, whose certificate names the domain and none of the targets. */
@Testcontainers(disabledWithoutDocker = true)
@EnabledOnOs(OS.LINUX)
class ProsodyTest {
    private static final String DOMAIN = "writer.example.com";
    private static final int STARTTLS = FreePorts.next();
    private static final int DIRECT_TLS = FreePorts.next();

    @Container
    static final ServerContainer PROSODY = new ServerContainer("prosody");

    @TempDir
    Path folder;

    @AutoClose
    Application application;

    @BeforeAll
    static void startServer() {
        PROSODY.sh("""
            mkdir data
            cat >prosody.cfg.lua <<END
            data_path = "/work/data"; certificates = "/work"; log = { info = "/work/prosody.log" }
            modules_enabled = { "roster", "saslauth", "tls" }; modules_disabled = { "s2s" }
            interfaces = { "127.0.0.1" }; c2s_ports = { %d }; c2s_direct_tls_ports = { %d }
            ssl = { certificate = "/work/server.crt", key = "/work/server.key" }; c2s_direct_tls_ssl = ssl
            VirtualHost "%s"
            END
            prosodyctl --config /work/prosody.cfg.lua register user %3$s secret
            prosody --config /work/prosody.cfg.lua -F >out.log 2>&1 &
            """.formatted(STARTTLS, DIRECT_TLS, DOMAIN));
        PROSODY.awaitSuccess(
                "grep -q \"Activated service 'c2s'\" prosody.log && grep -q \"Activated service 'c2s_direct_tls'\" prosody.log");
    }

    private static String records(String address) {
        return "_xmpps-client._tcp.writer SRV 0 0 %d node\n_xmpp-client._tcp.writer SRV 1 0 %d node\nnode A %s"
                .formatted(DIRECT_TLS, STARTTLS, address);
    }

    private DiscoveredService start(String method, String address) throws IOException {
        application = new Application(folder, records(address));
        return application
                .start(
                        List.of(Application.WithoutDatabase.class),
                        "discovery.services.db.uri=xmpp://" + DOMAIN + "?methods=" + method)
                .service();
    }

    @Test
    void smackLogsInThroughTheServicesSocketsAndAgainWhereDnsHasMoved() throws Exception {
        InetSocketAddress server = new InetSocketAddress("127.0.0.1", STARTTLS);
        try (Relay first = new Relay("127.0.7.1", STARTTLS, server);
                Relay second = new Relay("127.0.7.2", STARTTLS, server)) {
            DiscoveredService chat = start("tcp", "127.0.7.1");
            XMPPTCPConnection connection = new XMPPTCPConnection(XMPPTCPConnectionConfiguration.builder()
                    .setXmppDomain(DOMAIN)
                    .setUsernameAndPassword("user", "secret")
                    .setHostAddress(InetAddress.getLoopbackAddress())
                    .setSocketFactory(chat.socketFactory())
                    .setCustomX509TrustManager(Certificate.SERVERS.trustManager())
                    .build());
            connection.connect().login();
            assertThat(connection.isSecureConnection()).isTrue();
            connection.disconnect();

            application.publish(records("127.0.7.2"));
            // An answer from just before the change may still arrive, and holds until the next refresh.
            FailoverContract.eventually()
                    .during(Duration.ofSeconds(2))
                    .until(() -> chat.router()
                            .first()
                            .join()
                            .address()
                            .getAddress()
                            .getHostAddress()
                            .equals("127.0.7.2"));
            assertThat(first.accepted).hasPositiveValue();
            assertThat(second.accepted).hasValue(0);
            connection.connect().login();
            assertThat(connection.getUser().asBareJid().toString()).isEqualTo("user@" + DOMAIN);
            connection.disconnect();
            assertThat(second.accepted).hasPositiveValue();
        }
    }

    @Test
    void theSocketsOfDirectTlsNameTheDomain() throws Exception {
        try (Socket plain = start("tls", "127.0.0.1").socketFactory().createSocket("ignored", 1);
                SSLSocket tls = (SSLSocket) Certificate.SERVERS
                        .context()
                        .getSocketFactory()
                        .createSocket(plain, plain.getInetAddress().getHostName(), plain.getPort(), true)) {
            var parameters = tls.getSSLParameters();
            parameters.setEndpointIdentificationAlgorithm("HTTPS");
            tls.setSSLParameters(parameters);
            tls.getOutputStream()
                    .write(
                            ("<stream:stream xmlns='jabber:client' xmlns:stream='http://etherx.jabber.org/streams' version='1.0' to='"
                                            + DOMAIN + "'></stream:stream>")
                                    .getBytes(UTF_8));
            assertThat(new String(tls.getInputStream().readAllBytes(), UTF_8)).contains("<mechanisms");
        }
    }
}
