package io.github.dnsdiscovery.spring.internal.jdbc;

import java.io.IOException;
import java.net.InetAddress;
import java.net.Socket;
import java.util.Properties;
import javax.net.SocketFactory;

/**
 * Connects PostgreSQL's driver to the address of a {@link RouteBinding}, while the URL keeps the server name for TLS.
 */
public final class PostgresSocketFactory extends SocketFactory {

    private final RouteBinding binding;
    private final Properties properties;

    /** The PostgreSQL driver calls this with the connection's properties. */
    public PostgresSocketFactory(Properties properties) throws IOException {
        this.binding = RouteBinding.find(properties.getProperty(RouteBinding.ID_PROPERTY));
        this.properties = properties;
    }

    @Override
    public Socket createSocket() throws IOException {
        return binding.openSocket(
                properties.getProperty("localSocketAddress") != null,
                1000 * Integer.parseInt(properties.getProperty("connectTimeout", "10")));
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
