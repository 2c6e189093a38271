package io.github.dnsdiscovery.internal.loop;

import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Executor;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** The futures that callers hold. They complete on a worker, so that a dependent stage may block, and fail on close. */
public final class CallerFutures {
    private static final long SWEEP_INTERVAL = 1_000_000_000;

    private final Scheduler scheduler;
    private final Executor workers;
    private final Set<Call<?, ?>> open = ConcurrentHashMap.newKeySet();
    private final Scheduler.Timer sweeper;
    private volatile @Nullable RuntimeException closed;

    public CallerFutures(Scheduler scheduler, Executor workers) {
        this.scheduler = scheduler;
        this.workers = workers;
        this.sweeper = scheduler.newTimer(this::sweep);
    }

    /** Starts the work on the scheduler, and there makes the caller's result from its own. */
    public <S, T> CompletableFuture<T> submit(Supplier<CompletableFuture<S>> work, Function<S, T> result) {
        Call<S, T> call = new Call<>(work, result);
        open.add(call);
        RuntimeException refusal = closed;
        if (refusal != null) {
            call.fail(refusal);
        } else {
            scheduler.execute(call::start);
        }
        return call.future;
    }

    /** Fails the open futures and all later ones. */
    public void failAll(RuntimeException reason) {
        closed = reason;
        open.forEach(call -> call.fail(reason));
    }

    /** An error such as a full heap can strike between the end of the work and its delivery. */
    private void sweep() {
        if (!open.isEmpty()) {
            sweeper.set(SWEEP_INTERVAL);
            open.forEach(Call::resume);
        }
    }

    private final class Call<S, T> implements Runnable {
        final CompletableFuture<T> future = new CompletableFuture<>();
        private final Supplier<CompletableFuture<S>> work;
        private final Function<S, T> result;
        private @Nullable CompletableFuture<S> started;
        private volatile @Nullable T value;
        private volatile @Nullable Throwable failure;

        Call(Supplier<CompletableFuture<S>> work, Function<S, T> result) {
            this.work = work;
            this.result = result;
        }

        void start() {
            if (!sweeper.isSet()) {
                sweeper.set(SWEEP_INTERVAL);
            }
            try {
                started = work.get();
            } catch (Throwable thrown) {
                failure = thrown;
                resume();
                return;
            }
            Futures.then(started, done -> resume(), thrown -> resume());
        }

        void resume() {
            if (value == null && failure == null && started != null && started.isDone()) {
                try {
                    value = result.apply(started.join());
                } catch (Throwable thrown) {
                    failure = Futures.unwrap(thrown);
                }
            }
            if ((value != null || failure != null) && !future.isDone()) {
                workers.execute(this);
            }
        }

        @Override
        public void run() {
            Throwable thrown = failure;
            if (thrown != null) {
                fail(thrown);
            } else {
                future.complete(value);
                open.remove(this);
            }
        }

        void fail(Throwable reason) {
            future.completeExceptionally(reason);
            open.remove(this);
        }
    }
}
