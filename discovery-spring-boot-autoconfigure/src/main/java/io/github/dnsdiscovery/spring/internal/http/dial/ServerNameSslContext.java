package io.github.dnsdiscovery.spring.internal.http.dial;

import java.security.SecureRandom;
import javax.net.ssl.KeyManager;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLContextSpi;
import javax.net.ssl.SSLEngine;
import javax.net.ssl.SSLServerSocketFactory;
import javax.net.ssl.SSLSessionContext;
import javax.net.ssl.SSLSocketFactory;
import javax.net.ssl.TrustManager;

/**
 * An {@code SSLContext} whose engines have the server name as their peer host, whichever address the client connects
 * to. With the address as the peer, the JDK would accept a certificate for that address, and could resume a session
 * that was verified for another name.
 */
final class ServerNameSslContext extends SSLContextSpi {
    private final SSLContext delegate;
    private final String serverName;

    private ServerNameSslContext(SSLContext delegate, String serverName) {
        this.delegate = delegate;
        this.serverName = serverName;
    }

    static SSLContext create(SSLContext delegate, String serverName) {
        return new SSLContext(
                new ServerNameSslContext(delegate, serverName), delegate.getProvider(), delegate.getProtocol()) {};
    }

    @Override
    protected SSLEngine engineCreateSSLEngine(String address, int port) {
        return delegate.createSSLEngine(serverName, port);
    }

    @Override
    protected SSLEngine engineCreateSSLEngine() {
        return delegate.createSSLEngine(serverName, -1);
    }

    @Override
    protected void engineInit(KeyManager[] keys, TrustManager[] trust, SecureRandom random) {
        throw new UnsupportedOperationException("It has been initialized");
    }

    @Override
    protected SSLSocketFactory engineGetSocketFactory() {
        return delegate.getSocketFactory();
    }

    @Override
    protected SSLServerSocketFactory engineGetServerSocketFactory() {
        return delegate.getServerSocketFactory();
    }

    @Override
    protected SSLSessionContext engineGetServerSessionContext() {
        return delegate.getServerSessionContext();
    }

    @Override
    protected SSLSessionContext engineGetClientSessionContext() {
        return delegate.getClientSessionContext();
    }
}
