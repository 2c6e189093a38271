package io.github.dnsdiscovery.internal.routing;

import static java.util.concurrent.CompletableFuture.completedFuture;
import static java.util.concurrent.CompletableFuture.failedFuture;

import io.github.dnsdiscovery.Dialer;
import io.github.dnsdiscovery.DiscoveredEndpoint;
import io.github.dnsdiscovery.Route;
import io.github.dnsdiscovery.internal.health.ConnectionLease;
import io.github.dnsdiscovery.internal.health.HostSet;
import io.github.dnsdiscovery.internal.routing.CallState.Outcome;
import io.github.dnsdiscovery.internal.selection.EndpointAddress;
import io.github.dnsdiscovery.internal.selection.FailoverPolicy;
import io.github.dnsdiscovery.internal.selection.Selection;
import io.github.dnsdiscovery.internal.socket.ConnectLoop;
import io.github.dnsdiscovery.internal.socket.ConnectRoute;
import io.github.dnsdiscovery.internal.socket.LeasedSocket;
import io.github.dnsdiscovery.internal.socket.SocketHandle;
import io.github.dnsdiscovery.internal.spi.Causes;
import io.github.dnsdiscovery.internal.spi.ClientLease;
import io.github.dnsdiscovery.internal.spi.ClientRoute;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/**
 * The address of one attempt of one call. It has no state of its own: what a client reports goes to the {@link CallState}, which decides
 * where the call goes next, and to the {@link HostSet}, which decides where other calls go.
 *
 * @param attempt counts the call's attempts from 0
 * @param wasEjected whether the address was ejected when it was chosen, as for a trial call or as a last resort
 */
record ServiceRoute(
        CallState call,
        int attempt,
        EndpointAddress target,
        boolean wasEjected,
        @Nullable Set<String> rejectedSelection)
        implements ConnectRoute, ConnectionLease.Origin {

    /** A connect that fails sooner than this cannot have been the operating system's timeout. */
    private static final long QUICK_FAILURE_NANOS = Duration.ofSeconds(1).toNanos();

    private ServiceRouter router() {
        return call.router;
    }

    @Override
    public DiscoveredEndpoint endpoint() {
        return target.endpoint();
    }

    @Override
    public InetSocketAddress address() {
        return target.address();
    }

    @Override
    public String serverName() {
        return target.serverName();
    }

    @Override
    public FailoverPolicy policy() {
        return call.affinity.policy;
    }

    @Override
    public boolean violatesAffinity(Selection selection) {
        return call.affinity.isViolatedBy(target.key(), selection);
    }

    @Override
    public boolean isSelected() {
        return call.currentSelection().isSelected(target.key());
    }

    @Override
    public boolean hasAlternative() {
        return call.hasAlternative();
    }

    @Override
    public ClientRoute newCall() {
        return new CallState(router(), call.affinity).startAttempt(target, call.currentSelection(), rejectedSelection);
    }

    @Override
    public CompletableFuture<Route> next() {
        call.finishAttempt();
        return router().picker.next(call, target.endpoint().host());
    }

    @Override
    public Optional<Route> retry() {
        return router().picker.retry(call);
    }

    @Override
    public void connectFailed(Throwable cause) {
        long startNanos = call.startNanos(this);
        boolean quick = router().hosts.now() - startNanos < QUICK_FAILURE_NANOS;
        boolean refused = Causes.isRefusal(cause, quick);
        boolean costNoTime = refused || (quick && !Causes.isTimeout(cause));
        String description = target.isMissing() ? "the host has no address" : Causes.describe(cause, refused);
        call.onConnectFailed(this, costNoTime ? Outcome.FAILED_AT_ONCE : Outcome.TIMED_OUT, description);
        router().hosts.connectFailed(target.key(), refused, startNanos, description);
        requestReResolution();
    }

    @Override
    public void callFailed() {
        call.onConnectionBroke(this);
        router().houseKeeper.requestProbe(target.key());
        requestReResolution();
    }

    @Override
    public void served() {
        router().hosts.callSucceeded(target.key(), wasEjected, call.startNanos(this));
    }

    @Override
    public void unavailable() {
        call.setOutcomeIfAbsent(this, Outcome.UNAVAILABLE);
        router().hosts.serverUnavailable(target.key());
        requestReResolution();
    }

    @Override
    public void wrongRole() {
        call.setOutcomeIfAbsent(this, Outcome.WRONG_ROLE);
        requestReResolution();
    }

    @Override
    public void requestReResolution() {
        router().reResolution.failed(List.of(target.endpoint().host()));
    }

    @Override
    public CompletableFuture<Route> probe() {
        call.restartClock(this);
        return router().probe(target)
                .thenCompose(failure -> failure.isPresent() ? failedFuture(failure.get()) : completedFuture(this));
    }

    @Override
    public ClientLease lease(Runnable drain, Runnable abort) {
        return lease(drain, abort, null);
    }

    @Override
    public ClientLease lease(Runnable drain, Runnable abort, @Nullable SocketHandle socket) {
        call.restartClock(this);
        return router().houseKeeper.register(this, endingAttempt(drain), endingAttempt(abort), socket);
    }

    /** A client that gives up its connect because of this task goes on to the next address, whatever exception it sees. */
    private Runnable endingAttempt(Runnable task) {
        return () -> {
            call.setOutcomeIfAbsent(this, Outcome.DRAINING);
            task.run();
        };
    }

    @Override
    public Dialer dialer() {
        return new ConnectLoop(() -> completedFuture(this));
    }

    @Override
    public Socket newSocket(Dialer.SocketHooks hooks) {
        return new LeasedSocket(this, hooks);
    }

    @Override
    public Duration chooseConnectTimeout(Duration allowed) {
        return call.chooseConnectTimeout(allowed);
    }

    @Override
    public Duration connectTimeout() {
        return call.connectTimeout();
    }

    @Override
    public boolean shouldTryNextAddress(Throwable failure) {
        Outcome reported = call.outcome();
        if ((reported == Outcome.UNKNOWN || reported == Outcome.DRAINING) && Causes.isConnectFailure(failure)) {
            connectFailed(failure);
        }
        return call.outcome() != Outcome.UNKNOWN;
    }

    @Override
    public String toString() {
        return target.label() + (target.address().isUnresolved() ? ", which has no address" : "");
    }
}
