package io.github.dnsdiscovery.spring.internal.http.call;

import static io.github.dnsdiscovery.internal.spi.Causes.chain;

import io.github.dnsdiscovery.DiscoveredEndpoint;
import io.github.dnsdiscovery.DiscoveredService;
import io.github.dnsdiscovery.spring.internal.http.call.Attempt.Progress;
import java.io.IOException;
import java.net.URI;
import java.security.GeneralSecurityException;
import javax.net.ssl.SSLException;
import javax.net.ssl.SSLHandshakeException;
import javax.net.ssl.SSLPeerUnverifiedException;

/** OpenStack's guideline lets a client try plain HTTP on a port that turns out not to speak TLS. */
final class OpenStackFallback {
    private OpenStackFallback() {}

    static boolean applies(DiscoveredService service, URI asked, Attempt attempt, Throwable failure) {
        return "openstack".equals(service.scheme())
                && attempt.tls
                && !"https".equalsIgnoreCase(asked.getScheme())
                && attempt.progress() != Progress.SENT
                && hasPlainTwin(service, attempt.route().endpoint())
                && isNoTls(failure, attempt.progress() == Progress.UNSENT);
    }

    /** Only the user's {@code allowInsecure} lists a port under both schemes. */
    private static boolean hasPlainTwin(DiscoveredService service, DiscoveredEndpoint tried) {
        return service.endpoints().stream()
                .anyMatch(other -> other.uri().getScheme().equals("http")
                        && other.hostAndPort().equals(tried.hostAndPort()));
    }

    /** The server does not speak TLS. A certificate that is refused shows that it does. */
    private static boolean isNoTls(Throwable failure, boolean unsent) {
        return chain(failure)
                        .anyMatch(cause -> cause instanceof SSLHandshakeException
                                ||
                                // Jetty may see the close before it has read the refusal.
                                (unsent && cause instanceof IOException)
                                || (cause instanceof SSLException
                                        && String.valueOf(cause.getMessage())
                                                .matches("(?s).*(nrecognized SSL message|not an SSL/TLS record).*")))
                && chain(failure)
                        .noneMatch(cause -> cause instanceof GeneralSecurityException
                                || cause instanceof SSLPeerUnverifiedException);
    }
}
