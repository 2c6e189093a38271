package io.github.dnsdiscovery.samples.xmpp;

import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.net.SocketAddress;
import java.util.List;
import javax.net.SocketFactory;
import javax.net.ssl.SNIHostName;
import javax.net.ssl.SSLParameters;
import javax.net.ssl.SSLSocket;
import javax.net.ssl.SSLSocketFactory;

/** Smack 4.4 has no direct TLS (XEP-0368), so these sockets shake hands as they connect. */
final class DirectTlsSockets extends SocketFactory {
    private final SocketFactory plain;
    private final String domain;

    DirectTlsSockets(SocketFactory plain, String domain) {
        this.plain = plain;
        this.domain = domain;
    }

    @Override
    public Socket createSocket() throws IOException {
        return new Secured(plain.createSocket());
    }

    @Override
    public Socket createSocket(String host, int port) throws IOException {
        return connected();
    }

    @Override
    public Socket createSocket(InetAddress host, int port) throws IOException {
        return connected();
    }

    @Override
    public Socket createSocket(String host, int port, InetAddress local, int localPort) throws IOException {
        return connected();
    }

    @Override
    public Socket createSocket(InetAddress host, int port, InetAddress local, int localPort) throws IOException {
        return connected();
    }

    private Socket connected() throws IOException {
        Socket socket = createSocket();
        socket.connect(new InetSocketAddress(0), 0);
        return socket;
    }

    private final class Secured extends Socket {
        private volatile Socket socket;

        Secured(Socket unconnected) {
            this.socket = unconnected;
        }

        @Override
        public void connect(SocketAddress ignored, int timeout) throws IOException {
            socket.connect(ignored, timeout);
            SSLSocket tls = (SSLSocket) ((SSLSocketFactory) SSLSocketFactory.getDefault())
                    .createSocket(socket, domain, socket.getPort(), true);
            socket = tls;
            SSLParameters parameters = tls.getSSLParameters();
            parameters.setServerNames(List.of(new SNIHostName(domain)));
            parameters.setEndpointIdentificationAlgorithm("HTTPS");
            parameters.setApplicationProtocols(new String[] {"xmpp-client"});
            tls.setSSLParameters(parameters);
            tls.setSoTimeout(timeout);
            tls.startHandshake();
            tls.setSoTimeout(0);
        }

        @Override
        public InputStream getInputStream() throws IOException {
            return socket.getInputStream();
        }

        @Override
        public OutputStream getOutputStream() throws IOException {
            return socket.getOutputStream();
        }

        @Override
        public boolean isConnected() {
            return socket.isConnected();
        }

        @Override
        public boolean isClosed() {
            return socket.isClosed();
        }

        @Override
        public synchronized void close() throws IOException {
            socket.close();
            super.close();
        }
    }
}
