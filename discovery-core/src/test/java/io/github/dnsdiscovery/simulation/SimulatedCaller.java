package io.github.dnsdiscovery.simulation;

import static java.util.concurrent.CompletableFuture.completedFuture;
import static java.util.concurrent.CompletableFuture.failedFuture;

import io.github.dnsdiscovery.Lease;
import io.github.dnsdiscovery.Route;
import java.net.SocketException;
import java.time.Duration;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.BiFunction;

/** A client with one connection at a time, which reports what the manual asks of an adapter. */
final class SimulatedCaller {

    private static final long SECOND = SimulatedServer.SECOND;
    private static final Duration CONNECT_TIMEOUT = Duration.ofSeconds(10);

    /** The interval of keep-alive, whose reset tells of a reboot. */
    private static final long KEEP_ALIVE = 5 * SECOND;

    /** One lease. */
    final class Connection {
        final Route route;
        final SimulatedServer server;
        final CompletableFuture<Connection> opened = new CompletableFuture<>();
        final Lease lease;
        long drainedAtNanos = -1;
        long awaitingSinceNanos = -1;
        private int bootCount;
        private boolean aborted;
        private boolean closed;

        Connection(Route route) {
            this.route = route;
            this.server = world.serverAt(route.address());
            this.lease = route.lease(this::drain, this::abort);
        }

        private void drain() {
            world.invariants.drained(this);
            drainedAtNanos = world.now();
            if (awaitingSinceNanos < 0 && keepsConnections) {
                close();
            }
            if (server.number == 1) {
                throw new IllegalStateException("A careless drain must hold up no other");
            }
        }

        private void abort() {
            world.invariants.require(!aborted, "5: a connection is aborted twice");
            aborted = true;
            if (!closed) {
                world.invariants.aborted(this, keepsToPrimary());
                close();
                opened.completeExceptionally(new SocketException("Socket closed"));
            }
        }

        private void setAwaitingResponse(boolean waiting) {
            awaitingSinceNanos = waiting ? world.now() : -1;
            lease.setAwaitingResponse(waiting);
        }

        private void receiveData() {
            server.lastDataNanos = world.now();
            lease.onDataReceived();
            setAwaitingResponse(false);
        }

        private void close() {
            closed = true;
            awaitingSinceNanos = -1;
            lease.close();
        }
    }

    private final HealthSimulation world;

    /** As a database client does. Any other has a lease for each call, as HTTP has. */
    final boolean keepsConnections;

    /** Whether it connects through the dialer that by default uses no standby. */
    private final boolean writes;

    Connection connection;
    CompletableFuture<Connection> connecting = completedFuture(null);
    private boolean givenUp;
    private long replyDueNanos;

    SimulatedCaller(HealthSimulation world, boolean keepsConnections, boolean writes) {
        this.world = world;
        this.writes = writes;
        this.keepsConnections = keepsConnections;
    }

    boolean keepsToPrimary() {
        return writes && world.spec.failoverAfter().isEmpty();
    }

    private boolean isOpen() {
        return connection != null && !connection.closed;
    }

    /** Begins a call that takes the server this long, unless one is under way. */
    void call(long duration) {
        if (!connecting.isDone() || (isOpen() && connection.awaitingSinceNanos >= 0)) {
            return;
        }
        if (isOpen()) {
            send(duration);
            return;
        }
        givenUp = false;
        AtomicBoolean first = new AtomicBoolean(true);
        BiFunction<Route, Duration, CompletableFuture<Connection>> dial = (route, timeout) -> {
            if (first.getAndSet(false)) {
                world.invariants.wentFirstTo(route, keepsConnections);
            }
            if (keepsToPrimary()) {
                world.invariants.isPrimary(route);
            }
            return givenUp ? failedFuture(new CancellationException()) : dial(route, timeout);
        };
        connecting = keepsConnections
                ? (writes ? world.router.dialer() : world.router.failoverDialer()).connectAsync(CONNECT_TIMEOUT, dial)
                : world.router.first().thenCompose(route -> tryInTurn(route, dial));
        var unused = connecting.thenRun(() -> send(duration));
    }

    private CompletableFuture<Connection> tryInTurn(
            Route route, BiFunction<Route, Duration, CompletableFuture<Connection>> dial) {
        return dial.apply(route, Duration.ofSeconds(3)).exceptionallyCompose(failure -> {
            if (givenUp) {
                return failedFuture(failure);
            }
            route.connectFailed(failure);
            return route.next().thenCompose(next -> tryInTurn(next, dial));
        });
    }

    private CompletableFuture<Connection> dial(Route route, Duration timeout) {
        Connection made = new Connection(route);
        connection = made;
        made.setAwaitingResponse(true);
        made.server.connect(timeout.toNanos(), failure -> {
            if (made.closed) {
                return;
            }
            // A client with a lease for each call says nothing of a connect that succeeds.
            if (keepsConnections || failure.isPresent()) {
                made.server.recordConnect(failure);
            }
            if (failure.isPresent()) {
                made.server.lastClientFailureNanos = world.now();
                made.close();
                made.opened.completeExceptionally(failure.get());
                return;
            }
            made.bootCount = made.server.bootCount;
            made.server.probesSinceLogin = 0;
            if (keepsConnections) {
                made.receiveData();
            }
            made.opened.complete(made);
        });
        return made.opened;
    }

    private void send(long duration) {
        connection.setAwaitingResponse(true);
        replyDueNanos = world.now() + duration;
    }

    /** Delivers what the server has for it by now. */
    void step() {
        if (!isOpen() || !connecting.isDone() || !connection.server.answersPackets()) {
            return;
        }
        SimulatedServer server = connection.server;
        boolean waiting = connection.awaitingSinceNanos >= 0;
        if (connection.bootCount != server.bootCount) {
            if (server.mode == SimulatedServer.Mode.DOWN || world.now() - server.modeSinceNanos >= KEEP_ALIVE) {
                end(waiting);
            }
        } else if (waiting && world.now() >= replyDueNanos && server.answersCalls()) {
            connection.receiveData();
            if (!keepsConnections) {
                server.probesSinceLogin = 0;
                if (server.mode == SimulatedServer.Mode.FAILS_CALLS) {
                    server.lastFailureNanos = world.now();
                    connection.route.unavailable();
                } else {
                    connection.route.served();
                }
            }
            if (!keepsConnections || connection.drainedAtNanos >= 0) {
                connection.close();
            }
        }
    }

    /** Reads with a timeout, having written nothing. */
    void poll() {
        if (isOpen() && connection.awaitingSinceNanos < 0) {
            connection.lease.setAwaitingResponse(false);
        }
    }

    /** Gives up its call, and says so. */
    void cancel() {
        if (isOpen() && connecting.isDone() && connection.awaitingSinceNanos >= 0) {
            end(true);
        }
    }

    private void end(boolean failed) {
        connection.close();
        if (failed) {
            connection.route.callFailed();
        }
    }

    /** Closes whatever it has and reports nothing. */
    void close() {
        givenUp = true;
        if (isOpen()) {
            connection.close();
            connection.opened.completeExceptionally(new CancellationException());
        }
    }
}
