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

/** The {@link Dialer}: it tries one route after another until the client has a connection, and chooses each connect timeout. */
public final class ConnectLoop implements Dialer {

    private final Supplier<CompletableFuture<Route>> firstRoute;

    public ConnectLoop(Supplier<CompletableFuture<Route>> firstRoute) {
        this.firstRoute = firstRoute;
    }

    @Override
    public SocketFactory socketFactory(SocketHooks hooks) {
        return new ServiceSockets(this, requireNonNull(hooks, "hooks"));
    }

    @Override
    public <C, X extends Exception> C connect(Duration timeout, Attempt<C, X> attempt) throws X, IOException {
        return connect(timeout, attempt, new CompletableFuture<>());
    }

    /** Gives up as soon as {@code closed} completes, even while it waits for DNS. */
    <C, X extends Exception> C connect(Duration timeout, Attempt<C, X> attempt, CompletableFuture<?> closed)
            throws X, IOException {
        ConnectRoute route = await(firstRoute.get(), requireNotNegative(timeout), closed, null);
        while (true) {
            try {
                return attempt.open(route, route.chooseConnectTimeout(timeout));
            } catch (Exception failure) {
                if (closed.isDone() || Thread.currentThread().isInterrupted() || !route.shouldTryNextAddress(failure)) {
                    throw failure;
                }
                route = await(route.next(), timeout, closed, failure);
            }
        }
    }

    private static Duration requireNotNegative(Duration timeout) {
        if (timeout.isNegative()) {
            throw new IllegalArgumentException("The connect timeout is " + timeout + ": give zero for none, or more");
        }
        return timeout;
    }

    private static ConnectRoute await(
            CompletableFuture<Route> route,
            Duration timeout,
            CompletableFuture<?> closed,
            @Nullable Exception lastFailure)
            throws IOException {
        try {
            if (!route.isDone()) {
                CompletableFuture.anyOf(route, closed)
                        .get(timeout.isZero() ? Long.MAX_VALUE : timeout.toMillis(), TimeUnit.MILLISECONDS);
            }
            if (closed.isDone()) {
                throw new SocketException("Socket closed");
            }
            return ConnectRoute.of(route.get());
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new InterruptedIOException("Interrupted while waiting for an address");
        } catch (TimeoutException e) {
            throw lastFailure instanceof IOException failure
                    ? failure
                    : noAddressLeft(
                            new SocketTimeoutException("DNS has not yet given an address to connect to."),
                            requireNonNullElse(lastFailure, e));
        } catch (ExecutionException e) {
            throw noAddressLeft(requireNonNull(e.getCause()), lastFailure);
        }
    }

    /** Clients treat a timeout, an unknown host and a refusal differently, so the type follows that of the last failure. */
    private static IOException noAddressLeft(Throwable reason, @Nullable Throwable lastFailure) {
        IOException failure;
        if (lastFailure instanceof SocketTimeoutException || reason instanceof SocketTimeoutException) {
            failure = new SocketTimeoutException("Connect timed out. " + reason.getMessage());
        } else if (lastFailure instanceof UnknownHostException) {
            failure = new UnknownHostException(reason.getMessage());
        } else {
            failure = new ConnectException(reason.getMessage());
        }
        failure.initCause(lastFailure);
        return failure;
    }

    @Override
    public <C> CompletableFuture<C> connectAsync(
            Duration timeout, BiFunction<Route, Duration, CompletableFuture<C>> attempt) {
        AsyncConnect<C> connect = new AsyncConnect<>(requireNotNegative(timeout), attempt);
        connect.attemptWhenReady(firstRoute.get(), null);
        return connect.result;
    }

    private static final class AsyncConnect<C> {
        final CompletableFuture<C> result = new CompletableFuture<>();
        private final Duration timeout;
        private final BiFunction<Route, Duration, CompletableFuture<C>> attempt;
        private final Queue<Runnable> steps = new ConcurrentLinkedQueue<>();
        private final AtomicInteger queuedSteps = new AtomicInteger();

        AsyncConnect(Duration timeout, BiFunction<Route, Duration, CompletableFuture<C>> attempt) {
            this.timeout = timeout;
            this.attempt = attempt;
        }

        void attemptWhenReady(CompletableFuture<Route> next, @Nullable Throwable lastFailure) {
            Futures.then(
                    next,
                    route -> runWithoutNesting(() -> open(ConnectRoute.of(route))),
                    reason -> result.completeExceptionally(noAddressLeft(reason, lastFailure)));
        }

        /** Queues the step if another is running, so that a thousand attempts which fail at once do not overflow the stack. */
        private void runWithoutNesting(Runnable step) {
            steps.add(step);
            if (queuedSteps.getAndIncrement() == 0) {
                do {
                    steps.remove().run();
                } while (queuedSteps.decrementAndGet() > 0);
            }
        }

        private void deliver(C connection) {
            if (!result.complete(connection) && connection instanceof AutoCloseable late) {
                try {
                    late.close();
                } catch (Exception e) {
                    Failures.log(
                            ConnectLoop.class,
                            "Failed to close a connection that was established after its caller had given up",
                            e);
                }
            }
        }

        private void open(ConnectRoute route) {
            if (result.isDone()) {
                return;
            }
            Futures.then(
                    completedFuture(route.chooseConnectTimeout(timeout))
                            .thenCompose(allowed -> attempt.apply(route, allowed)),
                    this::deliver,
                    failure -> {
                        if (!result.isDone()
                                && !(failure instanceof CancellationException)
                                && route.shouldTryNextAddress(failure)) {
                            attemptWhenReady(route.next(), failure);
                        } else {
                            result.completeExceptionally(failure);
                        }
                    });
        }
    }
}
