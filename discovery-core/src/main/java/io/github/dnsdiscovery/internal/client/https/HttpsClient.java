package io.github.dnsdiscovery.internal.client.https;

import static java.nio.charset.StandardCharsets.US_ASCII;

import java.io.BufferedInputStream;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.URI;
import java.nio.channels.SocketChannel;
import java.util.function.Supplier;
import javax.net.ssl.SSLParameters;
import javax.net.ssl.SSLSocket;
import javax.net.ssl.SSLSocketFactory;

/**
 * One bounded HTTPS GET to an address that the caller has found. The JDK's clients insist on the JVM's own resolver,
 * and on Java 17 cannot be closed.
 *
 * @param tls decides which certificates are trusted
 * @param defaultPort 443, but for tests
 */
public record HttpsClient(Supplier<SSLSocketFactory> tls, int defaultPort) {

    static final int MAX_BODY = 60_000;

    public static HttpsClient standard() {
        return new HttpsClient(() -> (SSLSocketFactory) SSLSocketFactory.getDefault(), 443);
    }

    /** Blocks until the reply is read or the channel is closed. */
    HttpReply get(SocketChannel channel, InetAddress address, URI url, int connectMillis) throws IOException {
        int port = url.getPort() < 0 ? defaultPort : url.getPort();
        channel.socket().connect(new InetSocketAddress(address, port), connectMillis);
        // The caller closes the channel: an orderly TLS shutdown could wait on the peer.
        SSLSocket socket = (SSLSocket) tls.get().createSocket(channel.socket(), url.getHost(), port, true);
        SSLParameters parameters = socket.getSSLParameters();
        parameters.setEndpointIdentificationAlgorithm("HTTPS");
        socket.setSSLParameters(parameters);
        URI ascii = URI.create(url.toASCIIString());
        String target = (ascii.getRawPath().isEmpty() ? "/" : ascii.getRawPath())
                + (ascii.getRawQuery() == null ? "" : "?" + ascii.getRawQuery());
        String request = "GET " + target + " HTTP/1.1\r\nHost: " + ascii.getRawAuthority()
                + "\r\nAccept: application/xrd+xml, */*\r\nUser-Agent: dns-discovery\r\nConnection: close\r\n\r\n";
        socket.getOutputStream().write(request.getBytes(US_ASCII));
        return new HttpReply(new BufferedInputStream(socket.getInputStream()));
    }
}
