package io.github.dnsdiscovery.it;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.github.dnsdiscovery.internal.spi.ClientRouter;
import java.io.BufferedReader;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStreamReader;
import java.io.UncheckedIOException;
import java.net.ConnectException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.net.SocketTimeoutException;
import java.net.StandardSocketOptions;
import java.util.List;
import javax.net.ssl.SSLParameters;
import javax.net.ssl.SSLSocket;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

/** A blocking client with a protocol of lines over TLS, which keeps a socket for some calls and has no timeout. */
class SocketFactoryTest extends FailoverContract {

    private int callsPerSocket = 10;

    @AutoClose
    final LineServer firstServer = new LineServer("first");

    @AutoClose
    final LineServer secondServer = new LineServer("second");

    private volatile Socket socket;
    private volatile Socket plain;
    private BufferedReader replies;
    private int calls;

    /** Answers each line with its reply. */
    static final class LineServer implements AutoCloseable {
        final ServerSocket listener;
        volatile String reply;

        LineServer(String name) {
            reply = name;
            try {
                listener = Certificate.SERVERS
                        .context()
                        .getServerSocketFactory()
                        .createServerSocket(0, 50, InetAddress.getLoopbackAddress());
            } catch (IOException e) {
                throw new UncheckedIOException(e);
            }
            new Thread(this::serve).start();
        }

        private void serve() {
            try (Socket client = listener.accept()) {
                new Thread(this::serve).start();
                BufferedReader lines = new BufferedReader(new InputStreamReader(client.getInputStream(), UTF_8));
                while (lines.readLine() != null) {
                    client.getOutputStream().write((reply + "\n").getBytes(UTF_8));
                }
            } catch (IOException gone) {
                // The client or the test has ended.
            }
        }

        @Override
        public void close() throws IOException {
            listener.close();
        }
    }

    @Override
    boolean keepsToPrimary() {
        return false;
    }

    @Override
    InetSocketAddress server(String name) {
        return (InetSocketAddress) (name.equals("first") ? firstServer : secondServer).listener.getLocalSocketAddress();
    }

    @Override
    void startApplication(String... settings) throws IOException {
        hangUp();
        application.start(List.of(Application.WithoutDatabase.class), settings);
    }

    @Override
    String[] patientSettings() {
        callsPerSocket = Integer.MAX_VALUE;
        return super.patientSettings();
    }

    @Override
    void giveUp(Thread caller) throws IOException {
        plain.close();
    }

    @Override
    void connectAnew() throws IOException {
        hangUp();
        write();
    }

    @Override
    void demoteFirst() {
        firstServer.reply = "READONLY";
    }

    @Override
    String write() throws IOException {
        try {
            if (socket == null || ++calls % callsPerSocket == 0) {
                connect();
            }
            socket.getOutputStream().write('\n');
            String reply = replies.readLine();
            if (reply == null) {
                throw new EOFException();
            }
            if (reply.equals("READONLY")) {
                ClientRouter.of(application.service()).requestReResolution();
            }
            return reply;
        } catch (IOException e) {
            hangUp();
            throw e;
        }
    }

    private void connect() throws IOException {
        hangUp();
        plain = application.service().socketFactory().createSocket("db.discovered", 1);
        SSLSocket secure = (SSLSocket) Certificate.SERVERS
                .context()
                .getSocketFactory()
                .createSocket(plain, plain.getInetAddress().getHostName(), plain.getPort(), true);
        SSLParameters parameters = secure.getSSLParameters();
        parameters.setEndpointIdentificationAlgorithm("HTTPS");
        secure.setSSLParameters(parameters);
        socket = secure;
        replies = new BufferedReader(new InputStreamReader(secure.getInputStream(), UTF_8));
    }

    @AfterEach
    void hangUp() throws IOException {
        Socket last = socket;
        socket = null;
        if (last != null) {
            last.close();
        }
    }

    @Test
    void serverNameIsWhatTheCertificateIsCheckedFor() throws Exception {
        startOnFirst(records(0, 0, "pod-7", FIRST), "discovery.services.db.server-name=writer.example.com");
    }

    @Test
    void optionsThatWereSetBeforeConnectingOutliveAFailover() throws Exception {
        first.close();
        start(primaryAndStandby());

        try (Socket unconnected = application.service().socketFactory().createSocket()) {
            unconnected.setSoTimeout(50);
            unconnected.setKeepAlive(true);
            unconnected.setSoLinger(true, 3);
            unconnected.setOption(StandardSocketOptions.TCP_NODELAY, true);
            unconnected.bind(new InetSocketAddress("127.0.3.9", 0));
            unconnected.connect(InetSocketAddress.createUnresolved("anything.invalid", 1), 3000);

            assertThat(unconnected.getRemoteSocketAddress()).isEqualTo(new InetSocketAddress(SECOND, port));
            assertThat(unconnected.getLocalAddress().getHostAddress()).isEqualTo("127.0.3.9");
            assertThat(List.<Object>of(
                            unconnected.getKeepAlive(), unconnected.getSoLinger(), unconnected.getTcpNoDelay()))
                    .containsExactly(true, 3, true);
            assertThatThrownBy(unconnected.getInputStream()::read).isInstanceOf(SocketTimeoutException.class);
        }
    }

    @Test
    void whenNoEndpointTakesAConnectionTheErrorNamesThem() throws Exception {
        first.close();
        second.close();
        start(primaryAndStandby());

        assertThatThrownBy(this::write)
                .isInstanceOf(ConnectException.class)
                .hasMessageContainingAll("service db", "first.example.com", SECOND);
    }
}
