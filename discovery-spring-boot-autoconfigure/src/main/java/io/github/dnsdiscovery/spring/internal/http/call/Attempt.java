package io.github.dnsdiscovery.spring.internal.http.call;

import io.github.dnsdiscovery.Lease;
import io.github.dnsdiscovery.Route;
import io.github.dnsdiscovery.spring.internal.routing.ServiceHosts;
import java.net.URI;
import java.time.Duration;
import java.util.Locale;
import java.util.function.BooleanSupplier;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** One try of an HTTP request on one route: where it goes, and how far it got. */
public final class Attempt {
    public enum Progress {
        /** It had no connection yet. */
        UNSENT,
        UNKNOWN,
        SENT
    }

    public final Route route;
    public final boolean tls;
    private final long began = System.nanoTime();
    private final String scheme;
    private final String pathAndQuery;

    private volatile Progress progress = Progress.UNKNOWN;
    private volatile boolean bodySpent;
    private volatile boolean bodyFailed;
    private volatile boolean aborted;
    private volatile @Nullable Predicate<Throwable> afterRedirect;
    private volatile @Nullable Lease lease;

    public Attempt(Route route, String scheme, String path, @Nullable String query) {
        this.route = route;
        this.scheme = scheme.toLowerCase(Locale.ROOT);
        this.tls = this.scheme.equals("https") || this.scheme.equals("wss");
        this.pathAndQuery = query == null ? path : path + "?" + query;
    }

    /** For a client that cannot tell the address from the name. It checks a certificate against the host that it dials. */
    public URI plainUri() {
        return uri(tls ? route.serverName() : route.endpoint().host());
    }

    public URI namedUri() {
        return uri(route.serverName());
    }

    public URI addressUri() {
        return uri(route.address().getAddress().getHostAddress());
    }

    public URI relativeUri() {
        return URI.create(pathAndQuery.startsWith("/") ? pathAndQuery : "/" + pathAndQuery);
    }

    private URI uri(String host) {
        int port = route.endpoint().port();
        return URI.create(scheme + "://" + ServiceHosts.inUri(host) + (port == (tls ? 443 : 80) ? "" : ":" + port)
                + pathAndQuery);
    }

    /** A URI has no host if the name holds an underscore. */
    public boolean hasAddressAndName() {
        return !route.address().isUnresolved() && route.serverName().indexOf('_') < 0;
    }

    /**
     * Says that the client dials the address, and can be watched.
     *
     * @param afterRedirect whether a failure came after the server had sent the client on
     * @param abort frees the caller when the server is dead, and says whether it did; behind a proxy that cannot be known
     */
    public void watch(Predicate<Throwable> afterRedirect, BooleanSupplier abort) {
        this.afterRedirect = afterRedirect;
        Lease open = route.lease(() -> {}, () -> {
            aborted = true;
            if (!abort.getAsBoolean()) {
                aborted = false;
            }
        });
        lease = open;
        open.setWaiting(true);
    }

    /** Nothing takes back {@code SENT}. */
    public synchronized void reached(Progress now) {
        progress = progress == Progress.SENT ? progress : now;
    }

    public void bodyTaken(boolean repeatable) {
        reached(Progress.SENT);
        bodySpent = !repeatable;
    }

    /** Says that the application could not give the body, which is no fault of the server's. */
    public void bodyFailed() {
        bodyFailed = true;
    }

    boolean hasBodyFailed() {
        return bodyFailed;
    }

    Duration age() {
        return Duration.ofNanos(System.nanoTime() - began);
    }

    public Progress progress() {
        return progress;
    }

    boolean isBodySpent() {
        return bodySpent;
    }

    public boolean isWatched() {
        return afterRedirect != null;
    }

    boolean wasAborted() {
        return aborted;
    }

    boolean isAfterRedirect(Throwable failure) {
        Predicate<Throwable> test = afterRedirect;
        return test != null && test.test(failure);
    }

    public void end(boolean replied) {
        Lease open = lease;
        if (open != null) {
            if (replied) {
                open.heard();
            }
            open.close();
        }
    }
}
