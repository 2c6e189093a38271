package io.github.dnsdiscovery.spring.internal.http.call;

import io.github.dnsdiscovery.DiscoveredService;
import io.github.dnsdiscovery.Route;
import io.github.dnsdiscovery.internal.spi.ClientRoute;
import io.github.dnsdiscovery.internal.spi.ClientRouter;
import io.github.dnsdiscovery.spring.internal.routing.ServiceHosts;
import java.net.InetAddress;
import java.net.InetSocketAddress;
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

    public final boolean tls;
    private final long began = System.nanoTime();
    private final DiscoveredService service;
    private final String scheme;
    private final String pathAndQuery;

    private volatile Route route;
    private volatile boolean drawn;
    private volatile Progress progress = Progress.UNKNOWN;
    private volatile boolean bodySpent;
    private volatile boolean bodyFailed;
    private volatile boolean aborted;
    private volatile @Nullable Predicate<Throwable> afterRedirect;
    private volatile @Nullable CallLease lease;

    public Attempt(DiscoveredService service, Route route, String scheme, String path, @Nullable String query) {
        this.service = service;
        this.route = route;
        this.scheme = scheme.toLowerCase(Locale.ROOT);
        this.tls = this.scheme.equals("https") || this.scheme.equals("wss");
        this.pathAndQuery = query == null ? path : (path.isEmpty() ? "/" : path) + "?" + query;
    }

    DiscoveredService service() {
        return service;
    }

    public Route route() {
        return route;
    }

    public ClientRouter router() {
        return ClientRouter.of(service);
    }

    /** Says that chance chose the route, so that any other selected one would do. */
    public void wasDrawn() {
        drawn = true;
    }

    /** Says whether the route leads to that address, after changing it for one that does if it may. */
    public boolean steerTo(InetAddress address) {
        InetSocketAddress wanted =
                new InetSocketAddress(address, route.address().getPort());
        if (drawn) {
            route = router().routeOf(wanted)
                    .filter(other -> ClientRoute.of(other).isSelected()
                            && other.serverName().equals(route.serverName()))
                    .orElse(route);
        }
        return route.address().equals(wanted);
    }

    /** Returns the URL with the endpoint's host, or with the server name if a certificate is checked against that host. */
    public URI plainUri() {
        return uri(plainHost(route, tls), pathAndQuery);
    }

    URI uriWithHost(String host) {
        return uri(host, pathAndQuery);
    }

    public static String plainHost(Route route, boolean tls) {
        return tls ? route.serverName() : orAddress(route.endpoint().host(), route);
    }

    /** The name that the server is spoken to by. */
    public String name() {
        return tls ? route.serverName() : orAddress(route.serverName(), route);
    }

    /** A URI has no host if the name holds an underscore, and Tomcat refuses such a {@code Host}. */
    private static String orAddress(String name, Route route) {
        return name.indexOf('_') < 0 || route.address().isUnresolved()
                ? name
                : route.address().getAddress().getHostAddress();
    }

    public URI namedUri() {
        return uri(name(), pathAndQuery);
    }

    /** That URI of this server, with the address in place of the name. */
    public URI atAddress(URI named) {
        return uri(
                literal(),
                named.getRawQuery() == null ? named.getRawPath() : named.getRawPath() + "?" + named.getRawQuery());
    }

    public String literal() {
        return route.address().getAddress().getHostAddress();
    }

    private URI uri(String host, String rest) {
        int port = route.endpoint().port();
        return URI.create(
                scheme + "://" + ServiceHosts.inUri(host) + (port == (tls ? 443 : 80) ? "" : ":" + port) + rest);
    }

    public boolean hasAddress() {
        return !route.address().isUnresolved();
    }

    /**
     * Says that the client dials the address, and can be watched.
     *
     * @param afterRedirect whether a failure came after the server had sent the client on
     * @param abort frees the caller when the server is dead, and says whether it did; behind a proxy that cannot be known
     */
    public CallLease watch(Predicate<Throwable> afterRedirect, BooleanSupplier abort) {
        this.afterRedirect = afterRedirect;
        CallLease opened = CallLease.open(route, router(), () -> {
            aborted = true;
            if (!abort.getAsBoolean()) {
                aborted = false;
            }
        });
        lease = opened;
        return opened;
    }

    /**
     * Hands the lease over to the response, whose headers have arrived. Returns null if the body cannot be watched, and
     * the lease then ends with this attempt.
     */
    public @Nullable ResponseBodyMonitor watchBody() {
        CallLease open = lease;
        ResponseBodyMonitor watch = open == null ? null : open.watchBody();
        if (watch != null) {
            lease = null;
        }
        return watch;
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
    public void bodyFailed(Throwable failure) {
        HttpFailures.noteOfTheBody(failure);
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

    /** Closes the lease, unless a response has taken it over. */
    public void end(boolean replied) {
        CallLease open = lease;
        lease = null;
        if (open != null) {
            if (replied) {
                open.heard();
            }
            open.close();
        }
    }
}
