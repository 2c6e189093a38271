package io.github.dnsdiscovery.spring.internal.http.call;

import static io.github.dnsdiscovery.internal.spi.Causes.chain;

import io.github.dnsdiscovery.DiscoveredEndpoint;
import io.github.dnsdiscovery.DiscoveredService;
import java.io.IOException;
import java.net.URI;
import java.security.GeneralSecurityException;
import javax.net.ssl.SSLException;
import javax.net.ssl.SSLHandshakeException;
import javax.net.ssl.SSLPeerUnverifiedException;

/** OpenStack's guideline for DNS discovery lets a client try plain HTTP on a port that turns out not to speak TLS. */
final class OpenStackFallback {
    private OpenStackFallback() {}

    /**
     * Returns whether an attempt over TLS has failed in a way that lets the call go on to the port's plain HTTP
     * endpoint.
     */
    static boolean applies(Attempt attempt, URI requestUri, Throwable failure) {
        return "openstack".equals(attempt.service().scheme())
                && attempt.usesTls()
                && !"https".equalsIgnoreCase(requestUri.getScheme())
                && !attempt.progress().isSent()
                && isAlsoListedAsHttp(attempt.service(), attempt.route().endpoint())
                && isHandshakeFailure(failure, attempt.progress().isUnsent())
                && !isCertificateFailure(failure);
    }

    /** A service lists a port under both schemes only if its URI has {@code allowInsecure}. */
    private static boolean isAlsoListedAsHttp(DiscoveredService service, DiscoveredEndpoint endpoint) {
        return service.endpoints().stream()
                .anyMatch(other -> other.uri().getScheme().equals("http")
                        && other.hostAndPort().equals(endpoint.hostAndPort()));
    }

    /**
     * Any I/O error counts while the request is unsent, because Jetty may see the connection close before it has read
     * the server's plain-text answer to the handshake.
     */
    private static boolean isHandshakeFailure(Throwable failure, boolean unsent) {
        return chain(failure)
                .anyMatch(cause -> cause instanceof SSLHandshakeException
                        || (unsent && cause instanceof IOException)
                        || (cause instanceof SSLException
                                && String.valueOf(cause.getMessage())
                                        .matches("(?s).*(nrecognized SSL message|not an SSL/TLS record).*")));
    }

    /**
     * A server that has presented a certificate does speak TLS, so refusing that certificate must not lead to plain
     * HTTP.
     */
    private static boolean isCertificateFailure(Throwable failure) {
        return chain(failure)
                .anyMatch(cause ->
                        cause instanceof GeneralSecurityException || cause instanceof SSLPeerUnverifiedException);
    }
}
