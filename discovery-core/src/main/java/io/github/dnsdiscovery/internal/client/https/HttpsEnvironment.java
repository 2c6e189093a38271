package io.github.dnsdiscovery.internal.client.https;

import io.github.dnsdiscovery.internal.dns.Question;
import java.net.InetAddress;
import java.net.URI;
import java.net.UnknownHostException;
import java.util.function.Function;
import java.util.function.Supplier;
import javax.net.ssl.SSLSocketFactory;

/**
 * What a host-meta request takes from the JVM. Tests replace it to reach a loopback server.
 *
 * @param tls decides which certificates are trusted
 * @param location gives the URL of the document that a question asks for
 */
public record HttpsEnvironment(Supplier<SSLSocketFactory> tls, Function<Question, URI> location, Resolver resolver) {
    /** Finds the addresses of a URL's host, and may block. */
    public interface Resolver {
        InetAddress[] resolve(String host) throws UnknownHostException;
    }

    public static HttpsEnvironment standard() {
        return new HttpsEnvironment(
                () -> (SSLSocketFactory) SSLSocketFactory.getDefault(),
                question -> URI.create(question.toString()),
                InetAddress::getAllByName);
    }
}
