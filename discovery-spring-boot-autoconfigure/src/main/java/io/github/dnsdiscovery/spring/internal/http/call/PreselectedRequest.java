package io.github.dnsdiscovery.spring.internal.http.call;

import java.net.URI;
import org.jspecify.annotations.Nullable;
import org.springframework.http.HttpRequest;
import org.springframework.http.client.support.HttpRequestWrapper;

/**
 * A blocking request whose URL an interceptor has rewritten. Whenever that URL is read, the request
 * {@linkplain PreselectedAttempts#offer offers} its attempt to the request factory.
 */
public final class PreselectedRequest extends HttpRequestWrapper implements PreselectedAttempts.Offer {

    private final URI uri;
    private final @Nullable Attempt attempt;

    /** Wraps a request. If the attempt is null, only the URL is replaced. */
    public PreselectedRequest(HttpRequest request, URI uri, @Nullable Attempt attempt) {
        super(request);
        this.uri = uri;
        this.attempt = attempt;
    }

    @Override
    public URI getURI() {
        PreselectedAttempts.offer(this);
        return uri;
    }

    @Override
    public @Nullable Attempt attemptFor(URI requested) {
        return requested.equals(uri) ? attempt : null;
    }
}
