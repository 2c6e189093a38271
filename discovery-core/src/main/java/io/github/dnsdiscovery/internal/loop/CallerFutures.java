package io.github.dnsdiscovery.internal.loop;

import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Executor;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** The futures that callers hold. They complete on a worker, so that a dependent stage may block, and fail on close. */
public final class CallerFutures {

    private final Executor workers;
    private final Set<Promise<?>> open = ConcurrentHashMap.newKeySet();
    private volatile @Nullable RuntimeException closed;

    public CallerFutures(Executor workers) {
        this.workers = workers;
    }

    /** Starts the work on the scheduler, and mirrors its result. */
    public <T> CompletableFuture<T> submit(Scheduler scheduler, Supplier<CompletableFuture<T>> work) {
        Promise<T> promise = new Promise<>();
        open.add(promise);
        RuntimeException refusal = closed;
        if (refusal != null) {
            promise.fail(refusal);
        } else {
            scheduler.execute(() -> Futures.then(
                    work.get(),
                    value -> workers.execute(() -> promise.keep(value)),
                    failure -> workers.execute(() -> promise.fail(failure))));
        }
        return promise.future;
    }

    /** Fails the open futures and all later ones. */
    public void failAll(RuntimeException reason) {
        closed = reason;
        open.forEach(promise -> promise.fail(reason));
    }

    private final class Promise<T> {
        final CompletableFuture<T> future = new CompletableFuture<>();

        void keep(T value) {
            open.remove(this);
            future.complete(value);
        }

        void fail(Throwable failure) {
            open.remove(this);
            future.completeExceptionally(failure);
        }
    }
}
