package io.github.dnsdiscovery.spring.internal.r2dbc;

import static java.util.Objects.requireNonNull;

import io.github.dnsdiscovery.internal.spi.Causes;
import io.github.dnsdiscovery.internal.spi.ClientLease;
import io.github.dnsdiscovery.internal.spi.ClientRoute;
import io.github.dnsdiscovery.spring.internal.sql.LoginFailure;
import io.github.dnsdiscovery.spring.internal.sql.SqlError;
import io.github.dnsdiscovery.spring.internal.sql.TargetServerType;
import io.r2dbc.spi.Connection;
import io.r2dbc.spi.R2dbcException;
import io.r2dbc.spi.R2dbcNonTransientResourceException;
import io.r2dbc.spi.ValidationDepth;
import java.net.UnknownHostException;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;
import reactor.core.Disposable;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Sinks;
import reactor.core.scheduler.Schedulers;

/** One connection of the real driver, on one route. It holds the lease, and reports the connection's failures to the route. */
final class PhysicalConnection {

    private final ClientRoute route;
    private final ClientLease lease;
    private final R2dbcDriver driver;
    private final TargetServerType role;

    /** The timeout of the TCP connect, or zero for the driver's default. */
    private final Duration connectTimeout;

    /** Completes when the connection must take no new work. */
    private final CompletableFuture<Boolean> draining = new CompletableFuture<>();

    /** Completes with {@link #draining}. Unlike a future, a sink forgets a subscriber that has cancelled. */
    private final Sinks.Empty<Void> drainSignal = Sinks.empty();

    /** Completes when the connection's channels must be closed. */
    private final Sinks.Empty<Void> abortSignal = Sinks.empty();

    private final AtomicBoolean closed = new AtomicBoolean();

    /** Null until the login has succeeded. This field and all that follow are written under the lock on {@code this}. */
    private volatile @Nullable Connection delegate;

    private volatile boolean aborted;
    private volatile boolean tcpConnectFailed;
    private boolean tcpConnected;
    private int activeReads;

    PhysicalConnection(ClientRoute route, R2dbcDriver driver, TargetServerType role, Duration connectTimeout) {
        this.route = route;
        this.driver = driver;
        this.role = role;
        this.connectTimeout = connectTimeout;
        onDrain(drainSignal::tryEmitEmpty);
        // The lease's tasks may start at once on another thread. They take the lock before they use this field.
        synchronized (this) {
            this.lease = route.lease(this::drain, this::abort);
        }
    }

    ClientRoute route() {
        return route;
    }

    /** Returns the address and the service, for an error message. */
    String describeServer() {
        return route + " of service " + driver.serviceName();
    }

    ClientLease lease() {
        return lease;
    }

    Duration connectTimeout() {
        return connectTimeout;
    }

    /** Returns the driver's connection, which exists once {@link #open} has succeeded. */
    Connection delegate() {
        return requireNonNull(delegate);
    }

    boolean isDraining() {
        return draining.isDone();
    }

    /** Runs the task when the connection begins to drain, or at once if it has already begun. */
    void onDrain(Runnable task) {
        var unused = draining.thenRun(task);
    }

    /** Runs the task when the connection is aborted, unless the returned subscription has been disposed. */
    Disposable onAbort(Runnable task) {
        return abortSignal.asMono().subscribe(null, null, task);
    }

    /** Connects, logs in and checks the server's role. */
    Mono<PhysicalConnection> open() {
        if (route.address().isUnresolved()) {
            lease.close();
            return Mono.error(new UnknownHostException(route.toString()));
        }
        return Mono.defer(() -> driver.connect(this))
                .subscribeOn(Schedulers.boundedElastic())
                .delayUntil(this::checkRole)
                .flatMap(this::onLoggedIn)
                // A driver that is logging in may not notice that its channel has been closed.
                .takeUntilOther(abortSignal.asMono())
                .switchIfEmpty(Mono.error(() -> new R2dbcNonTransientResourceException(
                        "Gave up connecting to " + describeServer()
                                + ", because that server does not respond or is no longer selected.",
                        "08001")))
                .doOnError(this::onLoginFailed)
                .doOnError(failure -> abort());
    }

    /**
     * Asks the server for its role, with the statement that the driver would use. The driver itself reads
     * {@code targetServerType} only in its {@code failover} mode, in which version 1.1 leaks a DNS resolver for each connection.
     */
    private Mono<Void> checkRole(Connection opened) {
        if (role != TargetServerType.PRIMARY && role != TargetServerType.SECONDARY) {
            return Mono.empty();
        }
        return Flux.from(opened.createStatement("SHOW transaction_read_only")
                        .fetchSize(0)
                        .execute())
                .flatMap(result -> result.map(row -> "off".equalsIgnoreCase(row.get(0, String.class))))
                .last()
                .map(acceptsWrites -> acceptsWrites ? TargetServerType.PRIMARY : TargetServerType.SECONDARY)
                .flatMap(actualRole -> actualRole == role ? Mono.empty() : rejectWrongRole(opened));
    }

    /** The error has the same SQL state as the JDBC driver's, so that {@link LoginFailure} classifies both alike. */
    private Mono<Void> rejectWrongRole(Connection opened) {
        return Mono.from(opened.close())
                .onErrorComplete()
                .then(Mono.error(new R2dbcNonTransientResourceException(
                        "The server at " + describeServer() + " is not a " + role.optionValue()
                                + ", which the URL's targetServerType asks for.",
                        "08001")));
    }

    /** Emits this object, or closes the connection and emits nothing if it was aborted during the login. */
    private synchronized Mono<PhysicalConnection> onLoggedIn(Connection opened) {
        delegate = opened;
        lease.onDataReceived();
        route.served();
        return aborted ? close().then(Mono.empty()) : Mono.just(this);
    }

    /** Is called when a channel's TCP connect ends, with null if it succeeded. */
    synchronized void onTcpConnectDone(@Nullable Throwable failure) {
        if (failure == null) {
            tcpConnected = true;
            lease.onDataReceived();
        } else if (!aborted && delegate == null) {
            tcpConnectFailed = true;
            route.connectFailed(failure);
        }
    }

    /** Returns whether the failure is that of a connect to another server, such as the vault that supplies the password. */
    boolean isUnrelatedConnectFailure(Throwable failure) {
        return driver.exposesChannels()
                && !tcpConnectFailed
                && !route.address().isUnresolved()
                && Causes.isConnectFailure(failure);
    }

    private void onLoginFailed(Throwable failure) {
        if (!aborted && !tcpConnectFailed && !Causes.isConnectFailure(failure)) {
            LoginFailure.of(failure, this::codesOf).reportTo(route);
        }
    }

    void onCallFailed(Throwable failure) {
        SqlError error = codesOf(failure);
        // Some drivers report a closed channel without an SQL state.
        boolean connectionLost = error.isConnectionLost()
                || (error.state().isEmpty() && failure instanceof R2dbcNonTransientResourceException);
        if (error.isReadOnly()) {
            route.wrongRole();
            if (driver.targetServerType().reconnectsWhenReadOnly()) {
                draining.complete(true);
            }
        } else if (connectionLost && !closed.get()) {
            route.callFailed();
        }
    }

    private SqlError codesOf(Throwable failure) {
        if (failure instanceof R2dbcException known) {
            return SqlError.of(driver.database(), known.getSqlState(), known.getErrorCode());
        }
        return SqlError.of(driver.database(), null, 0);
    }

    /**
     * Counts a subscriber to a result, and returns this object. A channel cannot tell whether a response is complete, so the
     * lease is told that the client is reading for as long as any subscriber remains.
     */
    synchronized PhysicalConnection beginRead() {
        if (activeReads++ == 0) {
            lease.setReading(true);
        }
        return this;
    }

    synchronized void endRead() {
        if (--activeReads == 0) {
            lease.setReading(false);
        }
    }

    /**
     * Ends PostgreSQL's notifications with an error when new connections go to another server, since the listener would
     * miss all that is sent there. The connection stays open, so that a query or transaction on it can finish.
     */
    <T> Flux<T> failOnDrain(Flux<T> notifications) {
        return notifications.takeUntilOther(drainSignal
                .asMono()
                .then(Mono.error(() -> new R2dbcNonTransientResourceException(
                        "This connection gets no more notifications, because new connections no longer go to "
                                + describeServer() + ". Close it, and run LISTEN on a new connection.",
                        "08006"))));
    }

    /** Gives up a TCP connect that is still in progress. A login that has begun is finished, as on a plain host name. */
    private void drain() {
        draining.complete(true);
        synchronized (this) {
            if (lease.wasSelected() && driver.exposesChannels() && !tcpConnected && delegate == null) {
                aborted = true;
            }
        }
        if (aborted) {
            abort();
        }
    }

    /** Closes the connection's channels at once, so that no caller stays blocked on them. */
    void abort() {
        synchronized (this) {
            aborted = true;
        }
        draining.complete(true);
        lease.close();
        var unused = abortSignal.tryEmitEmpty();
        if (delegate != null && !driver.exposesChannels()) {
            close().onErrorComplete().subscribe();
        }
    }

    /**
     * Closes the connection in the background, after one round trip. That round trip queues behind a statement whose caller
     * has cancelled, so the server finishes the statement just as it would if the connection stayed in the pool.
     */
    void closeGracefully() {
        closeAfter(Mono.defer(() -> Mono.from(delegate().validate(ValidationDepth.REMOTE))))
                .onErrorComplete()
                .subscribe();
    }

    Mono<Void> close() {
        return closeAfter(Mono.empty());
    }

    private Mono<Void> closeAfter(Mono<Boolean> roundTrip) {
        return Mono.defer(() -> {
            if (closed.getAndSet(true)) {
                return Mono.empty();
            }
            return roundTrip
                    .takeUntilOther(abortSignal.asMono())
                    .onErrorComplete()
                    .then(Mono.defer(() -> Mono.from(delegate().close())))
                    .doFinally(signal -> lease.close());
        });
    }
}
