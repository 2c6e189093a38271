package io.github.dnsdiscovery.internal.client.https;

import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.Proxy;
import java.net.Socket;
import java.net.SocketAddress;
import java.net.SocketException;
import java.util.function.Consumer;
import javax.net.ssl.HttpsURLConnection;
import javax.net.ssl.SSLParameters;
import javax.net.ssl.SSLSocket;
import javax.net.ssl.SSLSocketFactory;

/**
 * Makes {@link HttpsURLConnection} connect to a given address of its host. By itself it tries only the first address.
 *
 * <p>The connection asks for an unconnected socket, connects it, and then asks for TLS on top of it. The methods that
 * would connect by themselves are not supported.
 */
final class FixedAddressSocketFactory extends SSLSocketFactory {
    private final SSLSocketFactory tls;
    private final InetSocketAddress address;
    private final Consumer<Socket> onCreated;

    /** {@code onCreated} receives each TCP socket, and is responsible for closing it. */
    FixedAddressSocketFactory(SSLSocketFactory tls, InetSocketAddress address, Consumer<Socket> onCreated) {
        this.tls = tls;
        this.address = address;
        this.onCreated = onCreated;
    }

    @Override
    public Socket createSocket() {
        Socket socket = new Socket(Proxy.NO_PROXY) {
            @Override
            public void connect(SocketAddress firstAddress, int timeoutMillis) throws IOException {
                super.connect(address, timeoutMillis);
            }
        };
        onCreated.accept(socket);
        return socket;
    }

    /** The handshake checks the host name, so that a lenient default {@code HostnameVerifier} cannot weaken TLS. */
    @Override
    public Socket createSocket(Socket connected, String host, int port, boolean autoClose) throws IOException {
        SSLSocket socket = (SSLSocket) tls.createSocket(connected, host, port, autoClose);
        SSLParameters parameters = socket.getSSLParameters();
        parameters.setEndpointIdentificationAlgorithm("HTTPS");
        socket.setSSLParameters(parameters);
        return socket;
    }

    @Override
    public Socket createSocket(String host, int port) throws IOException {
        throw new SocketException("TLS cannot be started on the connection");
    }

    @Override
    public Socket createSocket(String host, int port, InetAddress localAddress, int localPort) throws IOException {
        throw new SocketException("TLS cannot be started on the connection");
    }

    @Override
    public Socket createSocket(InetAddress host, int port) throws IOException {
        throw new SocketException("TLS cannot be started on the connection");
    }

    @Override
    public Socket createSocket(InetAddress host, int port, InetAddress localAddress, int localPort) throws IOException {
        throw new SocketException("TLS cannot be started on the connection");
    }

    @Override
    public String[] getDefaultCipherSuites() {
        return tls.getDefaultCipherSuites();
    }

    @Override
    public String[] getSupportedCipherSuites() {
        return tls.getSupportedCipherSuites();
    }
}
