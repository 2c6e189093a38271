package io.github.dnsdiscovery.internal.routing;

import io.github.dnsdiscovery.DiscoveredEndpoint;
import io.github.dnsdiscovery.Lease;
import io.github.dnsdiscovery.Route;
import io.github.dnsdiscovery.internal.socket.ServiceSockets;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** One call's current route, and through {@code previous} those that it has tried. */
final class CallRoute implements Route {

    private static final int MOST_SILENT = 3;
    private static final int MOST_LISTED = 10;

    final Candidate candidate;
    private final ServiceRouter router;
    private final RouteTable drawnFrom;
    private final @Nullable CallRoute previous;
    private final long drawnAt;
    private volatile boolean unconnected;
    private volatile boolean silent;
    private volatile boolean broken;
    private volatile boolean repeated;

    CallRoute(Candidate candidate, RouteTable drawnFrom, @Nullable CallRoute previous, ServiceRouter router) {
        this.candidate = candidate;
        this.drawnFrom = drawnFrom;
        this.previous = previous;
        this.router = router;
        this.drawnAt = router.now();
    }

    @Override
    public DiscoveredEndpoint endpoint() {
        return candidate.endpoint();
    }

    @Override
    public InetSocketAddress address() {
        return candidate.address();
    }

    @Override
    public String serverName() {
        return candidate.serverName();
    }

    @Override
    public boolean isSelected() {
        return router.table().isSelected(candidate.key());
    }

    @Override
    public boolean hasAlternative() {
        Predicate<Candidate> untried = untried();
        return silentOnes() + 1 < MOST_SILENT
                && router.table().all.stream()
                        .anyMatch(other -> !other.key().equals(candidate.key())
                                && (other.awaited() || !other.address().isUnresolved())
                                && untried.test(other));
    }

    @Override
    public CompletableFuture<Route> next() {
        return router.after(this, true);
    }

    @Override
    public Socket newSocket() throws IOException {
        return ServiceSockets.pinnedTo(this);
    }

    @Override
    public void connectFailed(Throwable cause) {
        unconnected = true;
        silent = router.now() - drawnAt >= Probe.SECOND || Causes.isTimeout(cause);
        router.connectFailed(List.of(candidate), cause);
    }

    @Override
    public void callFailed() {
        broken = true;
        router.callFailed(candidate);
    }

    @Override
    public void served() {
        router.outliers.served(this);
    }

    @Override
    public void unavailable() {
        router.outliers.failed(this);
        // A proxy whose application has gone may have left DNS by now.
        router.askAgain(candidate.endpoint().host());
    }

    @Override
    public Optional<Route> retry() {
        if (tried().anyMatch(route -> route.repeated)) {
            return Optional.empty();
        }
        repeated = true;
        return router.retry(this, !broken);
    }

    @Override
    public void wrongRole() {
        router.askAgain(candidate.endpoint().host());
    }

    @Override
    public Lease lease(Runnable drain, Runnable abort) {
        return router.connections.add(candidate, drawnFrom, drain, abort);
    }

    private Stream<CallRoute> tried() {
        return Stream.iterate(this, Objects::nonNull, route -> route.previous);
    }

    private long silentOnes() {
        return tried().filter(route -> route.silent).count();
    }

    boolean hasWaitedEnough() {
        return silentOnes() >= MOST_SILENT;
    }

    /** An address that took the connection may still serve under another scheme, as OpenStack's http beside https. */
    Predicate<Candidate> untried() {
        Set<String> spent = tried().map(
                        route -> route.unconnected ? route.candidate.key() : withScheme(route.candidate))
                .collect(Collectors.toSet());
        return other -> !spent.contains(other.key()) && !spent.contains(withScheme(other));
    }

    private static String withScheme(Candidate candidate) {
        return candidate.endpoint().uri().getScheme() + " " + candidate.key();
    }

    String describeTried() {
        List<String> labels = new ArrayList<>(tried().map(CallRoute::toString).toList());
        Collections.reverse(labels);
        return labels.size() <= MOST_LISTED
                ? labels.toString()
                : labels.subList(0, MOST_LISTED) + " and " + (labels.size() - MOST_LISTED) + " more";
    }

    @Override
    public String toString() {
        return candidate.label() + (candidate.address().isUnresolved() ? ", which has no address" : "");
    }
}
