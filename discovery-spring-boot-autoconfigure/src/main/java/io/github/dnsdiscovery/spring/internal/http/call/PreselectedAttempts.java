package io.github.dnsdiscovery.spring.internal.http.call;

import java.lang.ref.WeakReference;
import java.net.URI;
import org.jspecify.annotations.Nullable;

/** Carries the route that a load balancer chose down to the client, past interceptors and filters that see only a URI. */
public final class PreselectedAttempts {
    /** Of a reactive request, and of the servlet Gateway's. */
    public static final String ATTRIBUTE = Attempt.class.getName();

    /** A blocking request is made right after its URI is read, on the same thread. */
    private static final ThreadLocal<WeakReference<Offer>> OFFERED = new ThreadLocal<>();

    public interface Offer {
        /** Null if the request has been sent elsewhere meanwhile. */
        @Nullable
        Attempt attemptAt(URI uri);
    }

    private PreselectedAttempts() {}

    /** The caller holds the offer for as long as it may be taken. */
    public static void offer(Offer offer) {
        OFFERED.set(new WeakReference<>(offer));
    }

    public static @Nullable Attempt take(URI uri) {
        WeakReference<Offer> offered = OFFERED.get();
        if (offered == null) {
            return null;
        }
        OFFERED.remove();
        Offer offer = offered.get();
        return offer == null ? null : offer.attemptAt(uri);
    }
}
