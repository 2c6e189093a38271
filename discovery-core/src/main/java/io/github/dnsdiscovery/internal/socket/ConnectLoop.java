package io.github.dnsdiscovery.internal.socket;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;
import static java.util.concurrent.CompletableFuture.completedFuture;

import io.github.dnsdiscovery.Dialer;
import io.github.dnsdiscovery.Route;
import io.github.dnsdiscovery.internal.loop.Failures;
import io.github.dnsdiscovery.internal.loop.Futures;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.net.ConnectException;
import java.net.SocketException;
import java.net.SocketTimeoutException;
import java.net.UnknownHostException;
import java.time.Duration;
import java.util.Queue;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.BiFunction;
import java.util.function.Supplier;
import javax.net.SocketFactory;
import org.jspecify.annotations.Nullable;

/** Goes through a service's routes until one takes the connection. */
public final class ConnectLoop implements Dialer {

    private final Supplier<CompletableFuture<Route>> first;

    /** The routes are {@link CoreRoute}s. */
    public ConnectLoop(Supplier<CompletableFuture<Route>> first) {
        this.first = first;
    }

    @Override
    public SocketFactory socketFactory(SocketHooks hooks) {
        return new ServiceSockets(this, requireNonNull(hooks, "hooks"));
    }

    @Override
    public <C, X extends Exception> C connect(Duration timeout, Attempt<C, X> attempt) throws X, IOException {
        return connect(timeout, attempt, new CompletableFuture<>());
    }

    /** Ends once {@code closed} is done, also while it waits for an address. */
    <C, X extends Exception> C connect(Duration timeout, Attempt<C, X> attempt, CompletableFuture<?> closed)
            throws X, IOException {
        CoreRoute route = await(first.get(), checked(timeout), closed, null);
        while (true) {
            try {
                return attempt.open(route, route.connectTimeout(timeout));
            } catch (Exception failure) {
                if (closed.isDone() || Thread.currentThread().isInterrupted() || !route.givesWay(failure)) {
                    throw failure;
                }
                route = await(route.next(), timeout, closed, failure);
            }
        }
    }

    private static Duration checked(Duration timeout) {
        if (timeout.isNegative()) {
            throw new IllegalArgumentException("The connect timeout is " + timeout + ": give zero for none, or more");
        }
        return timeout;
    }

    private static CoreRoute await(
            CompletableFuture<Route> route, Duration timeout, CompletableFuture<?> closed, @Nullable Exception last)
            throws IOException {
        try {
            if (!route.isDone()) {
                CompletableFuture.anyOf(route, closed)
                        .get(timeout.isZero() ? Long.MAX_VALUE : timeout.toMillis(), TimeUnit.MILLISECONDS);
            }
            if (closed.isDone()) {
                throw new SocketException("Socket closed");
            }
            return (CoreRoute) route.get();
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new InterruptedIOException("Interrupted while waiting for an address");
        } catch (TimeoutException e) {
            throw last instanceof IOException failure
                    ? failure
                    : noRoute(new SocketTimeoutException("It was waiting for an address"), requireNonNullElse(last, e));
        } catch (ExecutionException e) {
            throw noRoute(requireNonNull(e.getCause()), last);
        }
    }

    /** Clients tell these three apart, as they do for a plain host. */
    private static IOException noRoute(Throwable why, @Nullable Throwable last) {
        IOException failure = last instanceof SocketTimeoutException || why instanceof SocketTimeoutException
                ? new SocketTimeoutException("Connect timed out. " + why.getMessage())
                : last instanceof UnknownHostException
                        ? new UnknownHostException(why.getMessage())
                        : new ConnectException(why.getMessage());
        failure.initCause(last);
        return failure;
    }

    @Override
    public <C> CompletableFuture<C> connectAsync(
            Duration timeout, BiFunction<Route, Duration, CompletableFuture<C>> attempt) {
        AsyncConnect<C> connect = new AsyncConnect<>(checked(timeout), attempt);
        connect.follow(first.get(), null);
        return connect.result;
    }

    private static final class AsyncConnect<C> {
        final CompletableFuture<C> result = new CompletableFuture<>();
        private final Duration timeout;
        private final BiFunction<Route, Duration, CompletableFuture<C>> attempt;
        private final Queue<Runnable> steps = new ConcurrentLinkedQueue<>();
        private final AtomicInteger stepsOpen = new AtomicInteger();

        AsyncConnect(Duration timeout, BiFunction<Route, Duration, CompletableFuture<C>> attempt) {
            this.timeout = timeout;
            this.attempt = attempt;
        }

        void follow(CompletableFuture<Route> next, @Nullable Throwable last) {
            Futures.then(
                    next,
                    route -> inTurn(() -> open((CoreRoute) route)),
                    why -> result.completeExceptionally(noRoute(why, last)));
        }

        /** A thousand attempts that fail at once must not be a thousand nested calls. */
        private void inTurn(Runnable step) {
            steps.add(step);
            if (stepsOpen.getAndIncrement() == 0) {
                do {
                    steps.remove().run();
                } while (stepsOpen.decrementAndGet() > 0);
            }
        }

        private void deliver(C connection) {
            if (!result.complete(connection) && connection instanceof AutoCloseable late) {
                try {
                    late.close();
                } catch (Exception e) {
                    Failures.log(ConnectLoop.class, "Closing a connection that came too late failed", e);
                }
            }
        }

        private void open(CoreRoute route) {
            if (result.isDone()) {
                return;
            }
            Futures.then(
                    completedFuture(route.connectTimeout(timeout))
                            .thenCompose(allowed -> attempt.apply(route, allowed)),
                    this::deliver,
                    failure -> {
                        if (!result.isDone()
                                && !(failure instanceof CancellationException)
                                && route.givesWay(failure)) {
                            follow(route.next(), failure);
                        } else {
                            result.completeExceptionally(failure);
                        }
                    });
        }
    }
}
