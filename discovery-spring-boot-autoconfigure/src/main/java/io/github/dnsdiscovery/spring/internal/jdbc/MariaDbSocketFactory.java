package io.github.dnsdiscovery.spring.internal.jdbc;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.net.InetAddress;
import java.net.Socket;
import org.jspecify.annotations.Nullable;
import org.mariadb.jdbc.Configuration;
import org.mariadb.jdbc.util.ConfigurableSocketFactory;

/**
 * Connects MariaDB's driver to the address of a {@link RouteBinding}, while the URL keeps the server name for TLS.
 * That driver passes its properties only to a subclass of its own factory.
 */
public final class MariaDbSocketFactory extends ConfigurableSocketFactory {
    private @Nullable Configuration configuration;

    @Override
    public void setConfiguration(Configuration given, String host) {
        configuration = given;
    }

    @Override
    public Socket createSocket() throws IOException {
        Configuration settings = requireNonNull(configuration);
        return RouteBinding.find(settings.nonMappedOptions().getProperty(RouteBinding.ID_PROPERTY))
                .openSocket(settings.localSocketAddress() != null, settings.connectTimeout());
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
