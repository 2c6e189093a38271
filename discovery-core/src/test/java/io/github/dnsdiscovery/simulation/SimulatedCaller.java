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
        long drainedAt = -1;
        long waitingSince = -1;
        private int life;
        private boolean aborted;
        private boolean closed;

        Connection(Route route) {
            this.route = route;
            this.server = world.serverAt(route.address());
            this.lease = route.lease(this::drain, this::abort);
        }

        private void drain() {
            world.invariants.drained(this);
            drainedAt = world.now();
            if (waitingSince < 0 && keepsSessions) {
                close();
            }
            if (server.number == 1) {
                throw new IllegalStateException("A careless drain must hold up no other");
            }
        }

        private void abort() {
            world.invariants.require(!aborted, "5: a connection is cut twice");
            aborted = true;
            if (!closed) {
                world.invariants.cut(this, keepsToPrimary());
                close();
                opened.completeExceptionally(new SocketException("Socket closed"));
            }
        }

        private void setAwaitingResponse(boolean waiting) {
            waitingSince = waiting ? world.now() : -1;
            lease.setAwaitingResponse(waiting);
        }

        private void hear() {
            server.lastWord = world.now();
            lease.onDataReceived();
            setAwaitingResponse(false);
        }

        private void close() {
            closed = true;
            waitingSince = -1;
            lease.close();
        }
    }

    private final HealthSimulation world;

    /** As a database client does. Any other has a lease for each call, as HTTP has. */
    final boolean keepsSessions;

    /** Whether it connects through the dialer that by default uses no standby. */
    private final boolean writes;

    Connection connection;
    CompletableFuture<Connection> connecting = completedFuture(null);
    private boolean givenUp;
    private long replyDue;

    SimulatedCaller(HealthSimulation world, boolean keepsSessions, boolean writes) {
        this.world = world;
        this.writes = writes;
        this.keepsSessions = keepsSessions;
    }

    boolean keepsToPrimary() {
        return writes && world.spec.failoverAfter().isEmpty();
    }

    private boolean isOpen() {
        return connection != null && !connection.closed;
    }

    /** Begins a call that takes the server this long, unless one is under way. */
    void call(long duration) {
        if (!connecting.isDone() || (isOpen() && connection.waitingSince >= 0)) {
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
                world.invariants.wentFirstTo(route, keepsSessions);
            }
            if (keepsToPrimary()) {
                world.invariants.isPrimary(route);
            }
            return givenUp ? failedFuture(new CancellationException()) : dial(route, timeout);
        };
        connecting = keepsSessions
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
            if (keepsSessions || failure.isPresent()) {
                made.server.told(failure);
            }
            if (failure.isPresent()) {
                made.server.lastClientFailure = world.now();
                made.close();
                made.opened.completeExceptionally(failure.get());
                return;
            }
            made.life = made.server.life;
            made.server.probesSinceLogin = 0;
            if (keepsSessions) {
                made.hear();
            }
            made.opened.complete(made);
        });
        return made.opened;
    }

    private void send(long duration) {
        connection.setAwaitingResponse(true);
        replyDue = world.now() + duration;
    }

    /** Delivers what the server has for it by now. */
    void step() {
        if (!isOpen() || !connecting.isDone() || !connection.server.answersPackets()) {
            return;
        }
        SimulatedServer server = connection.server;
        boolean waiting = connection.waitingSince >= 0;
        if (connection.life != server.life) {
            if (server.mode == SimulatedServer.Mode.DOWN || world.now() - server.modeSince >= KEEP_ALIVE) {
                end(waiting);
            }
        } else if (waiting && world.now() >= replyDue && server.answersCalls()) {
            connection.hear();
            if (!keepsSessions) {
                server.probesSinceLogin = 0;
                if (server.mode == SimulatedServer.Mode.FAILS_CALLS) {
                    server.lastFailure = world.now();
                    connection.route.unavailable();
                } else {
                    connection.route.served();
                }
            }
            if (!keepsSessions || connection.drainedAt >= 0) {
                connection.close();
            }
        }
    }

    /** Reads with a timeout, having written nothing. */
    void poll() {
        if (isOpen() && connection.waitingSince < 0) {
            connection.lease.setAwaitingResponse(false);
        }
    }

    /** Gives up its call, and says so. */
    void cancel() {
        if (isOpen() && connecting.isDone() && connection.waitingSince >= 0) {
            end(true);
        }
    }

    private void end(boolean failed) {
        connection.close();
        if (failed) {
            connection.route.callFailed();
        }
    }

    /** Closes whatever it has, without a word. */
    void close() {
        givenUp = true;
        if (isOpen()) {
            connection.close();
            connection.opened.completeExceptionally(new CancellationException());
        }
    }
}
