package io.github.dnsdiscovery.spring.internal.r2dbc;

import static java.util.Objects.requireNonNull;

import io.github.dnsdiscovery.Lease;
import io.github.dnsdiscovery.Route;
import io.github.dnsdiscovery.spring.internal.routing.ConnectFailures;
import io.github.dnsdiscovery.spring.internal.sql.SqlFailures;
import io.r2dbc.spi.Connection;
import io.r2dbc.spi.R2dbcException;
import io.r2dbc.spi.R2dbcNonTransientResourceException;
import io.r2dbc.spi.ValidationDepth;
import java.net.UnknownHostException;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.regex.Pattern;
import javax.net.ssl.SSLException;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Sinks;
import reactor.core.scheduler.Schedulers;

/** One connection of the driver's, on one route. It holds the lease, and tells the route what its failures mean. */
final class Session {

    /**
     * The server hung up or is stopping, or PgBouncer's database is down; the drivers have no state for these. A full server
     * and a wrong password are not here: they would send the pool to a standby, and hide the cause.
     */
    private static final Pattern TRY_ANOTHER = Pattern.compile(
            "(?i)unexpectedly closed|closed during SSL|connection (is closed|reset)|shutdown in progress|"
                    + SqlFailures.DATABASE_IS_DOWN);

    final Route route;
    final Lease lease;

    /** Completes when it is to take no new work. */
    final CompletableFuture<Boolean> leaving = new CompletableFuture<>();

    /** Completes when its sockets are to be closed. */
    final Sinks.Empty<Void> cut = Sinks.empty();

    private final Driver driver;
    private final AtomicBoolean ended = new AtomicBoolean();
    private volatile @Nullable Connection connection;
    private volatile boolean isCut;
    private volatile boolean dialFailed;
    private boolean connected;

    Session(Route route, Driver driver) {
        this.route = route;
        this.driver = driver;
        boolean wanted = route.isSelected();
        this.lease = route.lease(() -> drain(wanted), this::cut);
    }

    Connection connection() {
        return requireNonNull(connection);
    }

    Mono<Session> open(Duration timeout) {
        if (route.address().isUnresolved()) {
            lease.close();
            return Mono.error(new UnknownHostException(route.toString()));
        }
        return Mono.<Connection>defer(
                        () -> Mono.from(driver.factoryFor(this, timeout).create()))
                .subscribeOn(Schedulers.boundedElastic())
                .flatMap(opened -> loggedIn(opened) ? Mono.just(this) : close().then(Mono.<Session>empty()))
                // A driver that is in its login may not notice that its socket has closed.
                .takeUntilOther(cut.asMono())
                .switchIfEmpty(Mono.error(() -> new R2dbcNonTransientResourceException(
                        "The server at " + route + " has left or is dead", "08001")))
                .doOnError(this::loginFailed)
                .doOnError(failure -> cut());
    }

    private synchronized boolean loggedIn(Connection opened) {
        connection = opened;
        lease.heard();
        route.served();
        return !isCut;
    }

    synchronized void dialled(@Nullable Throwable failure) {
        if (failure == null) {
            connected = true;
            lease.heard();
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
                && Route.isConnectFailure(failure);
    }

    private void loginFailed(Throwable failure) {
        if (isCut || dialFailed || ConnectFailures.causes(failure).anyMatch(SSLException.class::isInstance)) {
            return;
        }
        if (String.valueOf(failure.getMessage()).contains("No server matches target type")) {
            route.wrongRole();
        } else if (ConnectFailures.causes(failure)
                .anyMatch(cause -> stateOf(cause).startsWith("57P0")
                        || TRY_ANOTHER
                                .matcher(String.valueOf(cause.getMessage()))
                                .find())) {
            route.unavailable();
        }
    }

    void callFailed(Throwable failure) {
        String state = stateOf(failure);
        if (failure instanceof R2dbcException known && SqlFailures.isReadOnly(state, known.getErrorCode())) {
            route.wrongRole();
            if (driver.asksForPrimary()) {
                // DNS may list both servers as before, and a new connection finds the one that now takes writes.
                leaving.complete(true);
            }
        } else if (!ended.get()
                && (SqlFailures.isConnectionLost(state)
                        || (state.isEmpty() && failure instanceof R2dbcNonTransientResourceException))) {
            route.callFailed();
        }
    }

    private static String stateOf(Throwable failure) {
        return failure instanceof R2dbcException known && known.getSqlState() != null ? known.getSqlState() : "";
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
