package io.github.dnsdiscovery.benchmarks.overhead;

import static io.github.dnsdiscovery.benchmarks.overhead.Callers.ONE_THREAD;
import static io.github.dnsdiscovery.benchmarks.overhead.Callers.VIRTUAL_THREADS;
import static io.github.dnsdiscovery.benchmarks.overhead.Payload.LARGE;
import static io.github.dnsdiscovery.benchmarks.overhead.Payload.SMALL;
import static io.github.dnsdiscovery.benchmarks.overhead.Transport.TCP;
import static io.github.dnsdiscovery.benchmarks.overhead.Transport.TLS;
import static java.nio.charset.StandardCharsets.UTF_8;

import io.github.dnsdiscovery.DiscoveredService;
import java.io.BufferedInputStream;
import java.io.DataInputStream;
import java.io.IOException;
import java.net.Socket;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import javax.net.SocketFactory;
import javax.net.ssl.SSLSocketFactory;

/** Sockets from a service's {@code socketFactory()} or the JDK's, on which a minimal HTTP client talks to nginx. */
final class Sockets extends HttpFamily {
    /** The four bytes CR, LF, CR and LF, which end a response's headers. */
    private static final int END_OF_HEADERS = 0x0d0a0d0a;

    @Override
    public String modules() {
        return "spring-boot-autoconfigure";
    }

    @Override
    public List<Row> rows() {
        return List.of(
                get(SMALL, TCP, ONE_THREAD),
                get(LARGE, TLS, ONE_THREAD),
                get(SMALL, TCP, VIRTUAL_THREADS),
                connectAndGet());
    }

    private static SocketFactory factory(Side side, Transport transport) {
        if (!side.usesService()) {
            return SocketFactory.getDefault();
        }
        return side.application(port(transport))
                .getBean(DiscoveredService.class)
                .socketFactory();
    }

    private static Row get(Payload payload, Transport transport, Callers callers) {
        return Row.blocking("socketFactory()", "request and read " + payload.label, transport, callers, side -> {
            SocketFactory factory = factory(side, transport);
            BlockingQueue<Connection> idle = new LinkedBlockingQueue<>();
            for (int i = 0; i < callers.count; i++) {
                idle.add(Connection.open(factory, transport));
            }
            return () -> {
                Connection connection = idle.take();
                connection.get(payload);
                idle.add(connection);
            };
        });
    }

    private static Row connectAndGet() {
        return Row.blocking("socketFactory()", "connect, read " + SMALL.label + " and close", TCP, ONE_THREAD, side -> {
            SocketFactory factory = factory(side, TCP);
            return () -> {
                Connection connection = Connection.open(factory, TCP);
                try (Socket socket = connection.socket()) {
                    // A reset leaves no port in TIME_WAIT, where this many connections would use up all ports.
                    socket.setSoLinger(true, 0);
                    connection.get(SMALL);
                }
            };
        });
    }

    private record Connection(Socket socket, DataInputStream input) {

        static Connection open(SocketFactory factory, Transport transport) throws IOException {
            Socket socket = factory.createSocket(LocalServers.HOST, port(transport));
            socket.setTcpNoDelay(true);
            if (transport == TLS) {
                SSLSocketFactory tls = (SSLSocketFactory) SSLSocketFactory.getDefault();
                socket = tls.createSocket(socket, LocalServers.HOST, port(transport), true);
            }
            return new Connection(socket, new DataInputStream(new BufferedInputStream(socket.getInputStream())));
        }

        void get(Payload payload) throws IOException {
            socket.getOutputStream().write(("GET /" + payload + " HTTP/1.1\r\nHost: server\r\n\r\n").getBytes(UTF_8));
            int lastFourBytes = 0;
            while (lastFourBytes != END_OF_HEADERS) {
                lastFourBytes = (lastFourBytes << 8) | input.readUnsignedByte();
            }
            payload.check(input.readNBytes(payload.bytes));
        }
    }
}
