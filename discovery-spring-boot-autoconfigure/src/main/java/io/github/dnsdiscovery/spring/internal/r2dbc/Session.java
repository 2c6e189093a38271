package io.github.dnsdiscovery.spring.internal.r2dbc;

import static java.util.Objects.requireNonNull;

import io.github.dnsdiscovery.Route;
import io.github.dnsdiscovery.internal.spi.Causes;
import io.github.dnsdiscovery.internal.spi.ClientLease;
import io.github.dnsdiscovery.internal.spi.ClientRoute;
import io.github.dnsdiscovery.spring.internal.sql.LoginFailure;
import io.github.dnsdiscovery.spring.internal.sql.SqlError;
import io.r2dbc.spi.Connection;
import io.r2dbc.spi.R2dbcException;
import io.r2dbc.spi.R2dbcNonTransientResourceException;
import io.r2dbc.spi.ValidationDepth;
import java.net.UnknownHostException;
import java.time.Duration;
import java.util.Locale;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Sinks;
import reactor.core.scheduler.Schedulers;

/** One connection of the driver's, on one route. It holds the lease, and tells the route what its failures mean. */
final class Session {

    final Route route;
    final ClientLease lease;

    /** The limit on the TCP connect, or zero for the driver's default. */
    final Duration connectTimeout;

    /** Completes when it is to take no new work. */
    final CompletableFuture<Boolean> leaving = new CompletableFuture<>();

    /** Completes when its sockets are to be closed. */
    final Sinks.Empty<Void> cut = Sinks.empty();

    private final Driver driver;
    private final TargetServerType role;

    /** Completes with {@link #leaving}. Unlike a future, it forgets a subscriber that has cancelled. */
    private final Sinks.Empty<Void> left = Sinks.empty();

    private final AtomicBoolean ended = new AtomicBoolean();
    private volatile @Nullable Connection connection;
    private volatile boolean isCut;
    private volatile boolean dialFailed;
    private boolean connected;
    private int openResults;

    Session(Route route, Driver driver, TargetServerType role, Duration connectTimeout) {
        this.role = role;
        this.connectTimeout = connectTimeout;
        var unused = leaving.thenRun(left::tryEmitEmpty);
        this.route = route;
        this.driver = driver;
        boolean wanted = ClientRoute.of(route).isSelected();
        this.lease = ClientRoute.of(route).lease(() -> drain(wanted), this::cut);
    }

    Connection connection() {
        return requireNonNull(connection);
    }

    Mono<Session> open() {
        if (route.address().isUnresolved()) {
            lease.close();
            return Mono.error(new UnknownHostException(route.toString()));
        }
        return Mono.defer(() -> driver.connect(this))
                .subscribeOn(Schedulers.boundedElastic())
                .delayUntil(this::checkRole)
                .flatMap(opened -> loggedIn(opened) ? Mono.just(this) : close().then(Mono.<Session>empty()))
                // A driver that is in its login may not notice that its socket has closed.
                .takeUntilOther(cut.asMono())
                .switchIfEmpty(Mono.error(() -> new R2dbcNonTransientResourceException(
                        "The server at " + route + " has left or is dead", "08001")))
                .doOnError(this::loginFailed)
                .doOnError(failure -> cut());
    }

    /** The error has the state of the JDBC driver's, so that {@link LoginFailure} takes both for the wrong role. */
    private Mono<Void> checkRole(Connection opened) {
        return role.accepts(opened).flatMap(accepted -> {
            if (accepted) {
                return Mono.empty();
            }
            return Mono.from(opened.close())
                    .onErrorComplete()
                    .then(Mono.error(new R2dbcNonTransientResourceException(
                            "The server at " + route + " does not have the role that targetServerType asks for: "
                                    + role.name().toLowerCase(Locale.ROOT),
                            "08001")));
        });
    }

    private synchronized boolean loggedIn(Connection opened) {
        connection = opened;
        lease.onDataReceived();
        route.served();
        return !isCut;
    }

    synchronized void dialled(@Nullable Throwable failure) {
        if (failure == null) {
            connected = true;
            lease.onDataReceived();
        } else if (!isCut && connection == null) {
            dialFailed = true;
            route.connectFailed(failure);
        }
    }

    /** Whether the connection that could not be made was another one, such as that to a store of passwords. */
    boolean isBlameless(Throwable failure) {
        return driver.showsChannels()
                && !dialFailed
                && !route.address().isUnresolved()
                && Causes.isConnectFailure(failure);
    }

    private void loginFailed(Throwable failure) {
        if (!isCut && !dialFailed && !Causes.isConnectFailure(failure)) {
            LoginFailure.of(failure, this::codesOf).reportTo(route);
        }
    }

    void callFailed(Throwable failure) {
        SqlError error = codesOf(failure);
        if (error.isReadOnly()) {
            route.wrongRole();
            if (driver.targetServerType() == TargetServerType.PRIMARY) {
                // DNS may list both servers as before, and a new connection finds the one that now takes writes.
                leaving.complete(true);
            }
        } else if (!ended.get()
                && (error.isConnectionLost()
                        || (error.state().isEmpty() && failure instanceof R2dbcNonTransientResourceException))) {
            route.callFailed();
        }
    }

    private SqlError codesOf(Throwable failure) {
        if (failure instanceof R2dbcException known) {
            return SqlError.of(driver.database(), known.getSqlState(), known.getErrorCode());
        }
        return SqlError.of(driver.database(), null, 0);
    }

    /** A channel cannot tell whether a reply is complete, so the lease watches for as long as a caller awaits a result. */
    synchronized void resultSubscribed() {
        if (openResults++ == 0) {
            lease.setReading(true);
        }
    }

    synchronized void resultEnded() {
        if (--openResults == 0) {
            lease.setReading(false);
        }
    }

    /**
     * Ends PostgreSQL's notifications with an error when new connections go to another server, since the listener would
     * miss all that is sent there. The connection stays open, so that a query or transaction on it can finish.
     */
    <T> Flux<T> failWhenLeft(Flux<T> notifications) {
        return notifications.takeUntilOther(left.asMono()
                .then(Mono.error(() -> new R2dbcNonTransientResourceException(
                        "This connection gets no more notifications, because new connections no longer go to " + route
                                + ". Close it, and LISTEN on a new connection.",
                        "08006"))));
    }

    /** A login that has begun is finished, as on a plain name. Only a connect is given up. */
    private void drain(boolean wanted) {
        leaving.complete(true);
        synchronized (this) {
            isCut |= wanted && driver.showsChannels() && !connected && connection == null;
        }
        if (isCut) {
            cut();
        }
    }

    void cut() {
        synchronized (this) {
            isCut = true;
        }
        leaving.complete(true);
        lease.close();
        var unused = cut.tryEmitEmpty();
        if (connection != null && !driver.showsChannels()) {
            close().onErrorComplete().subscribe();
        }
    }

    /** The round trip queues behind a statement whose caller has given up, which the server would otherwise finish. */
    void retire() {
        end(Mono.defer(() -> Mono.from(connection().validate(ValidationDepth.REMOTE))))
                .onErrorComplete()
                .subscribe();
    }

    Mono<Void> close() {
        return end(Mono.empty());
    }

    private Mono<Void> end(Mono<Boolean> first) {
        return Mono.defer(() -> ended.getAndSet(true)
                ? Mono.empty()
                : first.takeUntilOther(cut.asMono())
                        .onErrorComplete()
                        .then(Mono.defer(() -> Mono.from(connection().close())))
                        .doFinally(signal -> lease.close()));
    }
}
