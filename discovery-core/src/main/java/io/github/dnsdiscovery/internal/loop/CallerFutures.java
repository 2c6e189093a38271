package io.github.dnsdiscovery.internal.loop;

import static java.util.concurrent.CompletableFuture.completedFuture;

import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Executor;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Makes the futures that are handed to the application. They complete on a worker thread, so that a dependent stage may
 * block without stopping the event loop, and they fail when the {@code Discovery} is closed.
 */
public final class CallerFutures {
    private final Scheduler scheduler;
    private final Executor workers;
    private final Set<CompletableFuture<?>> pending = ConcurrentHashMap.newKeySet();
    private volatile @Nullable RuntimeException closeReason;

    public CallerFutures(Scheduler scheduler, Executor workers) {
        this.scheduler = scheduler;
        this.workers = workers;
    }

    /** Starts the work on the event loop, where its future must also complete, and converts its result there. */
    @SuppressWarnings("CollectionUndefinedEquality") // Futures are compared by identity.
    public <S, T> CompletableFuture<T> submit(Supplier<CompletableFuture<S>> work, Function<S, T> convert) {
        CompletableFuture<T> future = new CompletableFuture<>();
        pending.add(future);
        Futures.then(future, value -> pending.remove(future), failure -> pending.remove(future));
        RuntimeException reason = closeReason;
        if (reason != null) {
            future.completeExceptionally(reason);
            return future;
        }
        scheduler.execute(() -> Futures.then(
                completedFuture(work).thenCompose(Supplier::get).thenApply(convert),
                value -> new Handover(() -> future.complete(value)).run(),
                failure -> new Handover(() -> future.completeExceptionally(failure)).run()));
        return future;
    }

    /** Fails the pending futures and all later ones. */
    public void failAll(RuntimeException reason) {
        closeReason = reason;
        pending.forEach(future -> future.completeExceptionally(reason));
    }

    /** Passes a future's completion to a worker. If that throws, for example on a full heap, it is tried again. */
    private final class Handover implements Runnable {
        private final Scheduler.Timer retry = scheduler.newTimer(this);
        private final Runnable completion;

        Handover(Runnable completion) {
            this.completion = completion;
        }

        @Override
        public void run() {
            retry.set(Nanos.SECOND);
            workers.execute(completion);
            retry.cancel();
        }
    }
}
