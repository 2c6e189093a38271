package io.github.dnsdiscovery.spring.internal.http.call;

import io.github.dnsdiscovery.DiscoveredService;
import io.github.dnsdiscovery.Route;
import io.github.dnsdiscovery.internal.spi.ClientRoute;
import io.github.dnsdiscovery.internal.spi.ClientRouter;
import io.github.dnsdiscovery.spring.internal.routing.ServiceHosts;
import io.micrometer.observation.Observation;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.URI;
import java.time.Duration;
import java.util.Locale;
import java.util.function.BooleanSupplier;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * One attempt to send an HTTP request to one address. It gives the URLs for that address, and holds the attempt's
 * {@linkplain #progress() progress} and {@linkplain CallLease lease}. A failover or a retry makes a new attempt.
 */
public final class Attempt {

    /** The high-cardinality key under which the observation of a call has the endpoint's host and port. */
    private static final String ENDPOINT_KEY = "discovery.endpoint";

    private final long startNanos = System.nanoTime();
    private final RequestProgress progress = new RequestProgress();
    private final DiscoveredService service;
    private final String scheme;
    private final boolean tls;
    private final String pathAndQuery;

    /** True if the route was drawn at random, so that any other selected address would do as well. */
    private final boolean movable;

    private volatile Target target;

    /** Null until {@link #openLease} is called, which never happens for a client that can only be given a URL. */
    private volatile @Nullable Predicate<Throwable> failedAfterRedirect;

    /** Null before {@link #openLease}, and once the attempt has ended or the response has taken the lease over. */
    private volatile @Nullable CallLease lease;

    /** Null if the call is not observed, and once the attempt has ended, because an observation keeps its response. */
    private volatile @Nullable Observation observation;

    private volatile boolean ended;

    /**
     * Creates an attempt.
     *
     * @param route must belong to this call alone; see {@link ClientRoute#newCall()}
     * @param movable whether {@link #moveTo} may replace the route
     */
    public Attempt(
            DiscoveredService service,
            ClientRoute route,
            boolean movable,
            String scheme,
            String path,
            @Nullable String query) {
        this.service = service;
        this.target = new Target(route);
        this.movable = movable;
        this.scheme = scheme.toLowerCase(Locale.ROOT);
        this.tls = isTlsScheme(scheme);
        if (query == null) {
            this.pathAndQuery = path;
        } else {
            this.pathAndQuery = (path.isEmpty() ? "/" : path) + "?" + query;
        }
    }

    /**
     * A route and its URLs. Each URL is parsed at most once, because parsing is a large part of the cost of a request.
     */
    private static final class Target {
        final ClientRoute route;
        volatile @Nullable URI plainUri;
        volatile @Nullable URI namedUri;

        Target(ClientRoute route) {
            this.route = route;
        }
    }

    public static boolean isTlsScheme(String scheme) {
        return scheme.equalsIgnoreCase("https") || scheme.equalsIgnoreCase("wss");
    }

    DiscoveredService service() {
        return service;
    }

    public ClientRouter router() {
        return ClientRouter.of(service);
    }

    public ClientRoute route() {
        return target.route;
    }

    public RequestProgress progress() {
        return progress;
    }

    public boolean usesTls() {
        return tls;
    }

    Duration elapsed() {
        return Duration.ofNanos(System.nanoTime() - startNanos);
    }

    /**
     * Changes the route to the one for the address that a client will connect to by itself. That is possible only if
     * this attempt is movable, and if the address is selected and has the same server name.
     *
     * @return whether the route leads to that address afterwards
     */
    public boolean moveTo(InetAddress address) {
        ClientRoute current = route();
        InetSocketAddress wanted =
                new InetSocketAddress(address, current.address().getPort());
        if (movable && !current.address().equals(wanted)) {
            router().routeOf(wanted)
                    .map(ClientRoute::of)
                    .filter(other -> other.isSelected() && other.serverName().equals(current.serverName()))
                    .ifPresent(other -> target = new Target(other.newCall()));
            addEndpointToObservation();
        }
        return route().address().equals(wanted);
    }

    /** Adds this attempt's endpoint to the observation of its call, in place of that of an earlier attempt. */
    public void recordIn(@Nullable Observation callObservation) {
        if (callObservation != null && !callObservation.isNoop()) {
            observation = callObservation;
            addEndpointToObservation();
        }
    }

    private void addEndpointToObservation() {
        Observation current = observation;
        if (current != null) {
            current.highCardinalityKeyValue(ENDPOINT_KEY, route().endpoint().hostAndPort());
        }
    }

    /**
     * Returns the failure {@linkplain EndpointErrors#withEndpoint with this attempt's endpoint}, unless it came from the
     * request body or from the target of a redirect.
     */
    public <T extends Throwable> T withEndpoint(T failure) {
        if (progress.hasBodyFailed() || failedAfterRedirect(failure)) {
            return failure;
        }
        return EndpointErrors.withEndpoint(failure, route());
    }

    /** Returns the exception with which a dialer fails a request that the router has aborted. */
    public IOException abortFailure() {
        return new IOException("The request to " + route() + " was aborted, because " + abortReason(service.name())
                + ". The server may have processed the request.");
    }

    /** Says why the router aborts a call to the service. */
    static String abortReason(String service) {
        return "the server no longer answers, or it was taken out of use longer ago than discovery.services." + service
                + ".drain-timeout";
    }

    /** Returns false if DNS has no address for the endpoint, which then only the JVM's resolver or a proxy can find. */
    public boolean hasAddress() {
        return !route().address().isUnresolved();
    }

    /** Returns the IP address as text. The attempt must {@linkplain #hasAddress() have an address}. */
    public String ipAddress() {
        return route().address().getAddress().getHostAddress();
    }

    /** Returns the name for {@code Host} and TLS, for a client that is given the address separately. */
    public String serverName() {
        ClientRoute route = route();
        return tls ? route.serverName() : nameOrAddress(route.serverName(), route);
    }

    /**
     * Returns the host for a client that connects to the host in its URL. That is the endpoint's host, except with TLS,
     * where it must be the server name because the client checks the certificate against it.
     */
    public static String plainHost(Route route, boolean tls) {
        return tls ? route.serverName() : nameOrAddress(route.endpoint().host(), route);
    }

    /**
     * Replaces a name that has an underscore by the address. {@link URI} finds no host in such a name, and Tomcat
     * refuses it as {@code Host}.
     */
    private static String nameOrAddress(String name, Route route) {
        if (name.indexOf('_') < 0 || route.address().isUnresolved()) {
            return name;
        }
        return route.address().getAddress().getHostAddress();
    }

    /** Returns the request's URL with the {@link #plainHost} as its host. */
    public URI plainUri() {
        Target current = target;
        URI uri = current.plainUri;
        if (uri == null) {
            uri = uriWithHost(plainHost(current.route, tls));
            current.plainUri = uri;
        }
        return uri;
    }

    /** Returns the request's URL with the {@link #serverName()} as its host. */
    public URI namedUri() {
        Target current = target;
        URI uri = current.namedUri;
        if (uri == null) {
            String name = serverName();
            uri = name.equals(plainHost(current.route, tls)) ? plainUri() : uriWithHost(name);
            current.namedUri = uri;
        }
        return uri;
    }

    URI uriWithHost(String host) {
        return uri(host, pathAndQuery);
    }

    /** Returns a URL of this attempt's server, such as the target of a redirect, with the IP address as its host. */
    public URI withIpAddress(URI named) {
        String query = named.getRawQuery() == null ? "" : "?" + named.getRawQuery();
        return uri(ipAddress(), named.getRawPath() + query);
    }

    private URI uri(String host, String pathAndQuery) {
        int port = route().endpoint().port();
        int defaultPort = tls ? 443 : 80;
        return URI.create(
                scheme + "://" + ServiceHosts.inUri(host) + (port == defaultPort ? "" : ":" + port) + pathAndQuery);
    }

    /**
     * Takes the lease through which the router can abort this attempt. A dialer calls this once it has made its library
     * connect to the route's address.
     *
     * @param failedAfterRedirect tells whether a failure happened after the server had answered with a redirect
     * @param abortRequest fails the request so that its caller is freed, and returns whether it did. It must leave
     *     alone a request that goes through a proxy or was redirected, since probes of the address say nothing about
     *     those
     */
    public CallLease openLease(Predicate<Throwable> failedAfterRedirect, BooleanSupplier abortRequest) {
        this.failedAfterRedirect = failedAfterRedirect;
        CallLease opened = CallLease.open(route(), service, () -> {
            // The flag is set first, because the library may deliver the failure before the task returns.
            progress.setAborted(true);
            if (!abortRequest.getAsBoolean()) {
                progress.setAborted(false);
            }
        });
        lease = opened;
        return opened;
    }

    /**
     * Returns whether a dialer has made the library connect to the route's address, as opposed to the host of a URL.
     */
    public boolean dialsAddress() {
        return failedAfterRedirect != null;
    }

    boolean failedAfterRedirect(Throwable failure) {
        Predicate<Throwable> test = failedAfterRedirect;
        return test != null && test.test(failure);
    }

    /**
     * Hands the lease over to the response, whose headers have arrived. Returns null if the body cannot be monitored,
     * and the lease then ends with this attempt.
     */
    public @Nullable ResponseBodyMonitor monitorResponseBody() {
        CallLease open = lease;
        ResponseBodyMonitor monitor = open == null ? null : open.monitorResponseBody();
        if (monitor != null) {
            lease = null;
        }
        return monitor;
    }

    /**
     * Ends the attempt and closes its lease, unless a response has taken the lease over. It may be called more than
     * once.
     */
    public void end() {
        ended = true;
        observation = null;
        CallLease open = lease;
        lease = null;
        if (open != null) {
            open.close();
        }
    }

    /** Ends the attempt after response headers have arrived, which show that the server is alive. */
    void endWithResponse() {
        CallLease open = lease;
        if (open != null) {
            open.onDataReceived();
        }
        end();
    }

    boolean hasEnded() {
        return ended;
    }
}
