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
 * Gives each TLS engine the name as its peer, whatever was dialled. With the address there, the JDK would accept a
 * certificate for that address, and resume a session that was verified for another name.
 */
final class ServerNameSslContext extends SSLContextSpi {
    private final SSLContext original;
    private final String name;

    private ServerNameSslContext(SSLContext original, String name) {
        this.original = original;
        this.name = name;
    }

    static SSLContext context(SSLContext original, String name) {
        return new SSLContext(
                new ServerNameSslContext(original, name), original.getProvider(), original.getProtocol()) {};
    }

    @Override
    protected SSLEngine engineCreateSSLEngine(String address, int port) {
        return original.createSSLEngine(name, port);
    }

    @Override
    protected SSLEngine engineCreateSSLEngine() {
        return original.createSSLEngine(name, -1);
    }

    @Override
    protected void engineInit(KeyManager[] keys, TrustManager[] trust, SecureRandom random) {
        throw new UnsupportedOperationException("It has been initialized");
    }

    @Override
    protected SSLSocketFactory engineGetSocketFactory() {
        return original.getSocketFactory();
    }

    @Override
    protected SSLServerSocketFactory engineGetServerSocketFactory() {
        return original.getServerSocketFactory();
    }

    @Override
    protected SSLSessionContext engineGetServerSessionContext() {
        return original.getServerSessionContext();
    }

    @Override
    protected SSLSessionContext engineGetClientSessionContext() {
        return original.getClientSessionContext();
    }
}
