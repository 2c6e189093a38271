package io.github.dnsdiscovery.spring.internal.jdbc;

import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.time.Duration;
import java.util.Properties;
import javax.net.SocketFactory;

/** Dials one address, while the driver's URL keeps the name that the certificate must have. */
public class PinnedSockets extends SocketFactory {
    /** The driver property that carries the address, since a driver makes its socket factory itself. */
    static final String ADDRESS = "dnsdiscoveryaddress";

    private static final int POSTGRESQL_CONNECT_SECONDS = 10;

    private final Properties properties;

    /** The PostgreSQL driver calls this with the connection's properties. */
    public PinnedSockets(Properties properties) {
        this.properties = properties;
    }

    static String encode(InetSocketAddress address) {
        return address.getPort() + " " + address.getAddress().getHostAddress();
    }

    /** Already connected, or the driver would ask the JVM's resolver for the name. */
    @Override
    public Socket createSocket() throws IOException {
        String seconds = properties.getProperty("connectTimeout");
        return dial(
                properties,
                Duration.ofSeconds(seconds == null ? POSTGRESQL_CONNECT_SECONDS : Integer.parseInt(seconds)));
    }

    static Socket dial(Properties properties, Duration timeout) throws IOException {
        String[] portAndAddress = properties.getProperty(ADDRESS).split(" ", 2);
        Socket socket = new Socket();
        try {
            socket.connect(
                    new InetSocketAddress(portAndAddress[1], Integer.parseInt(portAndAddress[0])),
                    Math.toIntExact(timeout.toMillis()));
            return socket;
        } catch (IOException e) {
            socket.close();
            throw e;
        }
    }

    @Override
    public Socket createSocket(String host, int port) throws IOException {
        return createSocket();
    }

    @Override
    public Socket createSocket(InetAddress host, int port) throws IOException {
        return createSocket();
    }

    @Override
    public Socket createSocket(String host, int port, InetAddress localHost, int localPort) throws IOException {
        return createSocket();
    }

    @Override
    public Socket createSocket(InetAddress host, int port, InetAddress localHost, int localPort) throws IOException {
        return createSocket();
    }
}
