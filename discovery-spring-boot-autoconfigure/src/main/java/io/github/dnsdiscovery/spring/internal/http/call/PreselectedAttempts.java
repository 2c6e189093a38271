package io.github.dnsdiscovery.spring.internal.http.call;

import java.lang.ref.WeakReference;
import java.net.URI;
import org.jspecify.annotations.Nullable;

/**
 * Passes an attempt whose route has been chosen already, by Spring Cloud LoadBalancer or the
 * {@code DiscoveryInterceptor}, down to the request factory or connector. Those are given only a URL, and need the
 * attempt to connect to its address.
 */
public final class PreselectedAttempts {

    /**
     * The request attribute that holds the {@link Attempt} in {@code WebClient}, and the {@link Offer} in the servlet
     * Gateway.
     */
    public static final String ATTRIBUTE = Attempt.class.getName();

    /**
     * A blocking client creates its request right after it has read the URL, on the same thread. The reference is weak
     * because a request factory that is not routed never takes the offer.
     */
    private static final ThreadLocal<WeakReference<Offer>> CURRENT_OFFER = new ThreadLocal<>();

    /** Supplies the attempt for the next blocking request on a thread. */
    public interface Offer {
        /** Returns null if the URL is not the attempt's, because something else has rewritten the request meanwhile. */
        @Nullable
        Attempt attemptFor(URI uri);
    }

    private PreselectedAttempts() {}

    /** Offers an attempt to this thread's next request. The caller must keep the offer reachable until then. */
    public static void offer(Offer offer) {
        CURRENT_OFFER.set(new WeakReference<>(offer));
    }

    /** Removes this thread's offer, if no request factory has taken it. */
    public static void withdraw() {
        CURRENT_OFFER.remove();
    }

    /** Removes this thread's offer, and returns its attempt if that is for the given URL. */
    public static @Nullable Attempt take(URI uri) {
        WeakReference<Offer> reference = CURRENT_OFFER.get();
        if (reference == null) {
            return null;
        }
        withdraw();
        Offer offer = reference.get();
        return offer == null ? null : offer.attemptFor(uri);
    }
}
