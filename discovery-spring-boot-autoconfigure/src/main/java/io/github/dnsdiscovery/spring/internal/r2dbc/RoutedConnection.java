package io.github.dnsdiscovery.spring.internal.r2dbc;

import static java.util.Objects.requireNonNull;

import io.r2dbc.spi.Connection;
import io.r2dbc.spi.Lifecycle;
import io.r2dbc.spi.R2dbcNonTransientResourceException;
import io.r2dbc.spi.Statement;
import io.r2dbc.spi.ValidationDepth;
import java.lang.reflect.InvocationHandler;
import java.lang.reflect.Method;
import java.time.Duration;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/** What a pool or caller holds. The pool cannot evict, so the session beneath is replaced as it is lent, and never while it is in use. */
final class RoutedConnection implements InvocationHandler {
    private enum State {
        NEW,
        BEING_LENT,
        LENT,
        RETURNED,
        CLOSED
    }

    private static final String POSTGRES_CONNECTION = "io.r2dbc.postgresql.api.PostgresqlConnection";
    private static final Pattern SETS_UP = Pattern.compile("create|set");

    private final Mono<Session> replacements;
    private final Duration createTime;
    private final AtomicBoolean pooled;
    private volatile Session session;
    private volatile State state = State.NEW;
    private @Nullable Mono<Void> replacing;

    /** A wrapper beneath the pool has set it up, say with a schema or role. Only the pool can have that done again. */
    private volatile boolean setUp;

    private volatile boolean validated;
    private volatile boolean usedSinceValidation;

    private RoutedConnection(Session first, Mono<Session> replacements, Duration createTime, AtomicBoolean pooled) {
        this.session = first;
        this.replacements = replacements;
        this.createTime = createTime;
        this.pooled = pooled;
    }

    static Connection of(Session first, Mono<Session> replacements, Duration createTime, AtomicBoolean pooled) {
        RoutedConnection routed = new RoutedConnection(first, replacements, createTime, pooled);
        var unused = first.leaving.thenRun(routed::retireIfIdle);
        return (Connection) Proxies.like(first.connection(), routed);
    }

    @Override
    public @Nullable Object invoke(Object self, Method method, Object @Nullable [] arguments) throws Throwable {
        Object first = arguments == null ? null : arguments[0];
        if (state == State.NEW && SETS_UP.matcher(method.getName()).lookingAt()) {
            setUp = true;
            usedSinceValidation = validated;
        }
        return switch (method.getName()) {
            case "postAllocate" -> lend();
            case "preRelease" -> driversOwn(false).then(Mono.fromRunnable(this::takeBack));
            case "close" -> Mono.defer(() -> enter(State.CLOSED).close());
            case "validate" -> Mono.defer(() -> validate((ValidationDepth) requireNonNull(first)));
            case "unwrap" -> unwrap(self, (Class<?>) first);
            case "hashCode" -> System.identityHashCode(self);
            case "getNotifications" -> notifications(session, self, session.connection(), method);
            case "createStatement" ->
                state == State.BEING_LENT
                        ? validationQuery((String) requireNonNull(first))
                        : Proxies.watch(session, self, session.connection(), method, arguments);
            default -> Proxies.watch(session, self, session.connection(), method, arguments);
        };
    }

    /** Under {@code r2dbc:proxy:}, the connection that gives PostgreSQL's notifications lies beneath the session's. */
    private @Nullable Object unwrap(Object self, @Nullable Class<?> type) {
        Session current = session;
        Object inner = Proxies.unwrap(self, current.connection(), type);
        if (inner == null || inner == self || type == null || !type.getName().equals(POSTGRES_CONNECTION)) {
            return inner;
        }
        return Proxies.like(
                inner,
                (proxy, method, arguments) -> method.getName().equals("getNotifications")
                        ? notifications(current, proxy, inner, method)
                        : Proxies.watch(current, proxy, inner, method, arguments));
    }

    private static @Nullable Object notifications(Session session, Object self, Object real, Method method)
            throws Throwable {
        Object result = Proxies.watch(session, self, real, method, null);
        return result instanceof Flux<?> notifications ? session.failWhenLeft(notifications) : result;
    }

    /** The pool makes this statement before the session has been replaced, and runs it afterwards. */
    private Statement validationQuery(String sql) {
        Statement early = session.connection().createStatement(sql);
        return (Statement) Proxies.like(
                early,
                (self, method, arguments) -> method.getName().equals("execute")
                        ? Flux.defer(
                                () -> session.connection().createStatement(sql).execute())
                        : Proxies.call(self, early, method, arguments));
    }

    /** A pool that does not say when it lends can only be told by a failed validation. No caller sees the one that follows a use. */
    private Mono<Boolean> validate(ValidationDepth depth) {
        boolean givenBack = usedSinceValidation && !pooled.get();
        validated = true;
        usedSinceValidation = false;
        return givenBack && session.leaving.isDone()
                ? Mono.just(false)
                : Mono.from(session.connection().validate(depth));
    }

    private synchronized Session enter(State next) {
        state = state == State.CLOSED ? state : next;
        return session;
    }

    private Mono<Void> lend() {
        Session old = enter(State.BEING_LENT);
        pooled.set(true);
        return Mono.defer(() -> old.leaving.isDone() ? Mono.just(false) : validate(ValidationDepth.LOCAL))
                .flatMap(fit -> fit || setUp ? Mono.empty() : replace(old))
                .then(driversOwn(true))
                .doOnSuccess(done -> finishLending());
    }

    private synchronized void finishLending() {
        state = state == State.BEING_LENT ? State.LENT : state;
    }

    /** When a borrower gives up, the pool lends the connection again, and the next one waits for the same session. */
    private Mono<Void> replace(Session old) {
        old.retire();
        synchronized (this) {
            if (session != old) {
                return Mono.empty();
            }
            if (replacing == null) {
                Mono<Void> adopted = replacements.doOnNext(this::adopt).then();
                replacing = (createTime.compareTo(Duration.ZERO) > 0 ? adopted.timeout(createTime) : adopted)
                        .doOnTerminate(this::replaced)
                        .cache();
            }
            return replacing;
        }
    }

    private synchronized void replaced() {
        replacing = null;
    }

    private void adopt(Session next) {
        session = next;
        var unused = next.leaving.thenRun(this::retireIfIdle);
        if (state == State.CLOSED) {
            next.retire();
        }
    }

    private void takeBack() {
        // Some commands get no reply, and nobody waits for one now.
        enter(State.RETURNED).lease.setAwaitingResponse(false);
        if (setUp && session.leaving.isDone()) {
            session.retire();
            // The pool then discards it. No caller sees this, as one would a failed validation.
            throw new R2dbcNonTransientResourceException("The server at " + session.route + " has left");
        }
        retireIfIdle();
    }

    private void retireIfIdle() {
        Session idle;
        synchronized (this) {
            idle = session;
            if (setUp || !idle.leaving.isDone() || !(state == State.RETURNED || (state == State.NEW && pooled.get()))) {
                return;
            }
        }
        idle.retire();
    }

    private Mono<Void> driversOwn(boolean lending) {
        return Mono.defer(() -> session.connection() instanceof Lifecycle own
                ? Mono.from(lending ? own.postAllocate() : own.preRelease())
                : Mono.empty());
    }
}
