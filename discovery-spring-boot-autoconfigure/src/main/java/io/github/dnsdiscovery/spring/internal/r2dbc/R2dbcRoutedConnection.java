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
import java.util.function.Function;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import org.reactivestreams.Publisher;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/**
 * The connection that a pool or a caller holds. An R2DBC pool has no method to evict a connection, so this proxy stays in
 * the pool and replaces its {@link PhysicalConnection} while it is being acquired, and never while it is in use. The pool
 * announces each acquisition and release through {@link Lifecycle}.
 */
final class R2dbcRoutedConnection implements InvocationHandler {

    private enum State {
        /** No pool has announced an acquisition. A connection outside a pool stays in this state until it is closed. */
        NEW,
        ACQUIRING,
        IN_USE,
        IDLE,
        CLOSED
    }

    private static final String POSTGRES_CONNECTION = "io.r2dbc.postgresql.api.PostgresqlConnection";

    /** The prefixes of the methods that can change the state of a database session, such as {@code createStatement}. */
    private static final Pattern CUSTOMIZING_METHOD = Pattern.compile("create|set");

    private final Mono<PhysicalConnection> newConnections;
    private final Duration maxCreateTime;

    /** Whether a pool has announced the acquisition of any connection from the same publisher as this one. */
    private final AtomicBoolean pooled;

    private volatile PhysicalConnection physical;

    /** Changes only under the lock on {@code this}. */
    private volatile State state = State.NEW;

    /** Non-null only while a replacement is being opened. It is guarded by {@code this}. */
    private @Nullable Mono<Void> pendingReplacement;

    /**
     * Whether the connection was used while it was {@link State#NEW}, as by a decorator that sets a schema or a role. A
     * replacement would lack those settings, so the pool is made to discard such a connection and create another.
     */
    private volatile boolean customized;

    private volatile boolean validated;
    private volatile boolean usedSinceValidation;

    private R2dbcRoutedConnection(
            PhysicalConnection first,
            Mono<PhysicalConnection> newConnections,
            Duration maxCreateTime,
            AtomicBoolean pooled) {
        this.physical = first;
        this.newConnections = newConnections;
        this.maxCreateTime = maxCreateTime;
        this.pooled = pooled;
    }

    /** Returns the proxy. Opening a replacement times out after {@code maxCreateTime}, if that is positive. */
    static Connection create(
            PhysicalConnection first,
            Mono<PhysicalConnection> newConnections,
            Duration maxCreateTime,
            AtomicBoolean pooled) {
        R2dbcRoutedConnection routed = new R2dbcRoutedConnection(first, newConnections, maxCreateTime, pooled);
        first.onDrain(routed::closeIfIdleAndDraining);
        return (Connection) R2dbcProxies.createFor(first.delegate(), routed);
    }

    @Override
    public @Nullable Object invoke(Object proxy, Method method, Object @Nullable [] arguments) throws Throwable {
        Object argument = arguments == null ? null : arguments[0];
        if (state == State.NEW && CUSTOMIZING_METHOD.matcher(method.getName()).lookingAt()) {
            customized = true;
            usedSinceValidation = validated;
        }
        if (state == State.ACQUIRING && method.getName().equals("createStatement")) {
            return validationQuery((String) requireNonNull(argument));
        }
        PhysicalConnection current = physical;
        return switch (method.getName()) {
            case "postAllocate" -> acquire();
            case "preRelease" -> callDriverLifecycle(Lifecycle::preRelease).then(Mono.fromRunnable(this::release));
            case "close" -> Mono.defer(() -> transitionTo(State.CLOSED).close());
            case "validate" -> Mono.defer(() -> validate((ValidationDepth) requireNonNull(argument)));
            case "unwrap" -> unwrap(proxy, (Class<?>) argument);
            case "hashCode" -> System.identityHashCode(proxy);
            default -> forward(current, proxy, current.delegate(), method, arguments);
        };
    }

    private static @Nullable Object forward(
            PhysicalConnection connection, Object proxy, Object target, Method method, Object @Nullable [] arguments)
            throws Throwable {
        Object result = R2dbcProxies.forwardAndObserve(connection, proxy, target, method, arguments);
        if (method.getName().equals("getNotifications") && result instanceof Flux<?> notifications) {
            return connection.failOnDrain(notifications);
        }
        return result;
    }

    /** Under {@code r2dbc:proxy:}, PostgreSQL's own connection is one layer further down, and its notifications need a proxy too. */
    private @Nullable Object unwrap(Object proxy, @Nullable Class<?> type) {
        PhysicalConnection current = physical;
        Object inner = R2dbcProxies.unwrap(proxy, current.delegate(), type);
        if (inner == null || inner == proxy || type == null || !type.getName().equals(POSTGRES_CONNECTION)) {
            return inner;
        }
        return R2dbcProxies.createFor(
                inner, (innerProxy, method, arguments) -> forward(current, innerProxy, inner, method, arguments));
    }

    /**
     * The pool creates its validation statement before the physical connection has been replaced, and executes it
     * afterwards. So the statement is created again when it is executed.
     */
    private Statement validationQuery(String sql) {
        Statement original = physical.delegate().createStatement(sql);
        return (Statement) R2dbcProxies.createFor(original, (proxy, method, arguments) -> {
            if (method.getName().equals("execute")) {
                return Flux.defer(() -> physical.delegate().createStatement(sql).execute());
            }
            return R2dbcProxies.forward(proxy, original, method, arguments);
        });
    }

    /**
     * A pool that makes no {@link Lifecycle} calls discards a draining connection only if its validation fails. It validates
     * both on acquisition and on release. Only the validation on release fails here, because no caller sees that one.
     */
    private Mono<Boolean> validate(ValidationDepth depth) {
        boolean isRelease = usedSinceValidation && !pooled.get();
        validated = true;
        usedSinceValidation = false;
        if (isRelease && physical.isDraining()) {
            return Mono.just(false);
        }
        return Mono.from(physical.delegate().validate(depth));
    }

    /** Returns the physical connection at the time of the change. A closed connection stays closed. */
    private synchronized PhysicalConnection transitionTo(State next) {
        if (state != State.CLOSED) {
            state = next;
        }
        return physical;
    }

    private Mono<Void> acquire() {
        PhysicalConnection current = transitionTo(State.ACQUIRING);
        pooled.set(true);
        return Mono.defer(() -> current.isDraining() ? Mono.just(false) : validate(ValidationDepth.LOCAL))
                .flatMap(usable -> usable || customized ? Mono.empty() : replace(current))
                .then(callDriverLifecycle(Lifecycle::postAllocate))
                .doOnSuccess(done -> onAcquired());
    }

    private synchronized void onAcquired() {
        if (state == State.ACQUIRING) {
            state = State.IN_USE;
        }
    }

    /** If a caller cancels its acquisition, the pool offers the connection to the next, who waits for the same replacement. */
    private Mono<Void> replace(PhysicalConnection old) {
        old.closeGracefully();
        synchronized (this) {
            if (physical != old) {
                return Mono.empty();
            }
            if (pendingReplacement == null) {
                Mono<Void> replacement = newConnections.doOnNext(this::switchTo).then();
                if (maxCreateTime.compareTo(Duration.ZERO) > 0) {
                    replacement = replacement.timeout(maxCreateTime);
                }
                pendingReplacement =
                        replacement.doOnTerminate(this::onReplacementDone).cache();
            }
            return pendingReplacement;
        }
    }

    private synchronized void onReplacementDone() {
        pendingReplacement = null;
    }

    private void switchTo(PhysicalConnection next) {
        physical = next;
        next.onDrain(this::closeIfIdleAndDraining);
        if (state == State.CLOSED) {
            next.closeGracefully();
        }
    }

    private void release() {
        PhysicalConnection current = transitionTo(State.IDLE);
        // Some protocol messages get no response, so the last write may have left the lease waiting for one.
        current.lease().setAwaitingResponse(false);
        if (customized && current.isDraining()) {
            current.closeGracefully();
            // An error on release makes the pool discard the connection, and it reaches no caller.
            throw new R2dbcNonTransientResourceException("The connection to " + current.describeServer()
                    + " is being discarded, because new connections go to another address. No call is affected.");
        }
        closeIfIdleAndDraining();
    }

    /** Closes the physical connection without waiting for the next acquisition, so that the old server is left promptly. */
    private void closeIfIdleAndDraining() {
        PhysicalConnection current;
        synchronized (this) {
            current = physical;
            boolean idle = state == State.IDLE || (state == State.NEW && pooled.get());
            if (customized || !idle || !current.isDraining()) {
                return;
            }
        }
        current.closeGracefully();
    }

    private Mono<Void> callDriverLifecycle(Function<Lifecycle, Publisher<Void>> callback) {
        return Mono.defer(() -> physical.delegate() instanceof Lifecycle lifecycle
                ? Mono.from(callback.apply(lifecycle))
                : Mono.empty());
    }
}
