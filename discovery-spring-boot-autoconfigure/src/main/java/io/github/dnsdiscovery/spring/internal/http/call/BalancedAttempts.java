package io.github.dnsdiscovery.spring.internal.http.call;

import java.lang.ref.WeakReference;
import java.net.URI;
import org.jspecify.annotations.Nullable;

/** Carries the route that a load balancer chose down to the client, past interceptors and filters that see only a URI. */
public final class BalancedAttempts {
    /** Of a reactive request. */
    public static final String ATTRIBUTE = Attempt.class.getName();

    /** A blocking request is made right after its URI is read, on the same thread. */
    private static final ThreadLocal<WeakReference<Attempt>> OFFERED = new ThreadLocal<>();

    private BalancedAttempts() {}

    /** The caller holds the attempt for as long as it may be taken. */
    public static URI offer(Attempt attempt) {
        OFFERED.set(new WeakReference<>(attempt));
        return attempt.plainUri();
    }

    public static @Nullable Attempt take(URI uri) {
        WeakReference<Attempt> offered = OFFERED.get();
        if (offered == null) {
            return null;
        }
        OFFERED.remove();
        Attempt attempt = offered.get();
        return attempt != null && attempt.plainUri().equals(uri) ? attempt : null;
    }
}
