package io.github.dnsdiscovery.internal.routing;

import static io.github.dnsdiscovery.internal.routing.AddressHealth.NEVER;
import static io.github.dnsdiscovery.internal.routing.AddressHealth.SECOND;
import static java.util.Objects.requireNonNull;
import static java.util.concurrent.CompletableFuture.completedFuture;
import static java.util.concurrent.CompletableFuture.failedFuture;

import io.github.dnsdiscovery.Dialer;
import io.github.dnsdiscovery.DiscoveredEndpoint;
import io.github.dnsdiscovery.Route;
import io.github.dnsdiscovery.internal.routing.AddressHealth.Evidence;
import io.github.dnsdiscovery.internal.socket.ConnectLoop;
import io.github.dnsdiscovery.internal.socket.CoreRoute;
import io.github.dnsdiscovery.internal.socket.LeasedSocket;
import io.github.dnsdiscovery.internal.spi.Causes;
import io.github.dnsdiscovery.internal.spi.ClientLease;
import io.github.dnsdiscovery.internal.spi.ClientRoute;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** One try of one call. It turns what the client reports into evidence. */
final class CallRoute implements CoreRoute {

    /** How long a silent address is waited for while there is another. */
    private static final Duration SHORT_TIMEOUT = Duration.ofSeconds(2);

    enum Outcome {
        UNKNOWN,
        /** Or any other failure to connect that cost no wait. */
        REFUSED,
        SILENT,
        WRONG_ROLE,
        UNAVAILABLE,
        /** Its lease was told to drain. */
        LEFT
    }

    final Candidate candidate;
    final Affinity affinity;
    volatile Outcome outcome = Outcome.UNKNOWN;
    volatile boolean hurried;

    /** Whether it was hurried earlier in the same call. */
    volatile boolean resumed;

    private final ServiceRouter router;
    private final RouteTable drawnFrom;
    private final @Nullable Failover earlier;
    private volatile long began;
    private volatile @Nullable Duration granted;
    private volatile boolean broken;
    private volatile boolean repeated;

    CallRoute(
            Candidate candidate,
            RouteTable drawnFrom,
            Affinity affinity,
            @Nullable Failover earlier,
            ServiceRouter router) {
        this.candidate = candidate;
        this.drawnFrom = drawnFrom;
        this.affinity = affinity;
        this.earlier = earlier;
        this.router = router;
        this.began = router.book.now();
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
        return router.book.table(affinity).isSelected(candidate.key());
    }

    /** A first route may be kept, and begin many calls. */
    private Failover failover() {
        return earlier != null ? earlier : router.newFailover(affinity);
    }

    @Override
    public boolean hasAlternative() {
        return !resumed && failover().hasAlternativeTo(candidate);
    }

    @Override
    public Duration connectTimeout(Duration allowed) {
        // A socket inside the connect loop asks once more, with what the loop was given.
        if (!allowed.equals(granted)) {
            boolean isLong = allowed.isZero() || allowed.compareTo(SHORT_TIMEOUT) > 0;
            hurried = isLong && hasAlternative();
            granted = hurried
                    ? SHORT_TIMEOUT
                    : resumed && isLong && !allowed.isZero() ? allowed.minus(SHORT_TIMEOUT) : allowed;
        }
        return requireNonNull(granted);
    }

    @Override
    public boolean givesWay(Throwable failure) {
        if ((outcome == Outcome.UNKNOWN || outcome == Outcome.LEFT) && Causes.isConnectFailure(failure)) {
            connectFailed(failure);
        }
        return outcome != Outcome.UNKNOWN;
    }

    @Override
    public CompletableFuture<Route> next() {
        Failover call = failover();
        call.leave(this);
        return router.after(this, call, true);
    }

    @Override
    public Optional<Route> retry() {
        Failover call = failover();
        if (repeated || call.repeated) {
            return Optional.empty();
        }
        repeated = true;
        call.repeated = true;
        call.leave(this);
        return router.retry(this, call, !broken);
    }

    @Override
    public Socket newSocket(Dialer.SocketHooks hooks) {
        return new LeasedSocket(this, hooks);
    }

    @Override
    public ClientRoute newCall() {
        return new CallRoute(candidate, router.book.table(affinity), affinity, null, router);
    }

    @Override
    public Dialer dialer() {
        return new ConnectLoop(() -> completedFuture(this));
    }

    @Override
    public void requestReResolution() {
        router.requestReResolution(candidate.endpoint().host());
    }

    @Override
    public CompletableFuture<Route> probe() {
        began = router.book.now();
        return router.probe(candidate)
                .thenCompose(failure -> failure.isPresent() ? failedFuture(failure.get()) : completedFuture(this));
    }

    @Override
    public void connectFailed(Throwable cause) {
        boolean prompt = router.book.now() - began < SECOND;
        boolean refused = Causes.isRefusal(cause, prompt);
        synchronized (this) {
            outcome = refused || (prompt && !Causes.isTimeout(cause)) ? Outcome.REFUSED : Outcome.SILENT;
        }
        ifKnown(address -> router.book.report(
                address,
                refused ? Evidence.REFUSED : Evidence.CONNECT_UNANSWERED,
                began,
                "a client got no connection (" + Causes.name(cause) + ")"));
        router.requestReResolution(candidate.endpoint().host());
    }

    @Override
    public void callFailed() {
        broken = true;
        ifKnown(router.watch::suspect);
        router.requestReResolution(candidate.endpoint().host());
    }

    @Override
    public void served() {
        AddressHealth address = router.book.addresses.get(candidate.key());
        if (address != null) {
            address.probes.refill();
            // A call that was drawn while the address was well says nothing of what has happened since.
            if (address.state == Health.WELL
                    ? address.troubledSince != NEVER || address.failedCalls > 0
                    : drawnFrom.stateOf(candidate.key()) != Health.WELL) {
                router.book.report(address, Evidence.CALL_SERVED, began);
            }
        }
    }

    @Override
    public void unavailable() {
        endsAs(Outcome.UNAVAILABLE);
        ifKnown(router.book::callFailed);
        // A proxy whose application has gone may have left DNS by now.
        router.requestReResolution(candidate.endpoint().host());
    }

    @Override
    public void wrongRole() {
        endsAs(Outcome.WRONG_ROLE);
        router.requestReResolution(candidate.endpoint().host());
    }

    /** Sets the outcome unless there is one. The scheduler calls this too, and must not overwrite what the client reports. */
    synchronized void endsAs(Outcome first) {
        if (outcome == Outcome.UNKNOWN) {
            outcome = first;
        }
    }

    private void ifKnown(Consumer<AddressHealth> report) {
        Optional.ofNullable(router.book.addresses.get(candidate.key())).ifPresent(report);
    }

    @Override
    public ClientLease lease(Runnable drain, Runnable abort) {
        return lease(drain, abort, null);
    }

    @Override
    public ClientLease lease(Runnable drain, Runnable abort, @Nullable OwnSocket socket) {
        began = router.book.now();
        boolean passedOver = earlier != null ? earlier.choosy : !drawnFrom.isSelected(candidate.key());
        OpenConnection connection =
                new OpenConnection(this, passedOver ? drawnFrom.selectedKeys : null, drain, abort, socket, router.book);
        router.watch.opened(connection);
        return connection;
    }

    @Override
    public String toString() {
        return candidate.label() + (candidate.address().isUnresolved() ? ", which has no address" : "");
    }
}
