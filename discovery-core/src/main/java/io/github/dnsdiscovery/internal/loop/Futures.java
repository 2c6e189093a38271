package io.github.dnsdiscovery.internal.loop;

import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.function.Consumer;
import java.util.function.Function;

/** Helper methods for {@link CompletableFuture}. */
public final class Futures {

    private Futures() {}

    /** Completes with the results of all futures, in the order of the futures. */
    public static <T> CompletableFuture<List<T>> all(List<CompletableFuture<T>> futures) {
        return CompletableFuture.allOf(futures.toArray(new CompletableFuture<?>[0]))
                .thenApply(done -> {
                    List<T> results = new ArrayList<>(futures.size());
                    for (CompletableFuture<T> future : futures) {
                        results.add(future.join());
                    }
                    return results;
                });
    }

    /** Starts the work for every item at once, and concatenates the resulting lists. */
    public static <T, R> CompletableFuture<List<R>> flatMap(
            Collection<T> items, Function<T, CompletableFuture<List<R>>> work) {
        return all(items.stream().map(work).toList())
                .thenApply(lists -> lists.stream().flatMap(List::stream).toList());
    }

    /**
     * Registers the final callbacks of a future. If a callback throws, the error is logged, where an ignored future
     * would hide it.
     */
    @SuppressWarnings("FutureReturnValueIgnored") // The callback catches everything.
    public static <T> void then(CompletableFuture<T> future, Consumer<T> success, Consumer<Throwable> failure) {
        future.whenComplete((value, thrown) -> {
            try {
                if (thrown == null) {
                    success.accept(value);
                } else {
                    failure.accept(unwrap(thrown));
                }
            } catch (Throwable e) {
                log(e);
            }
        });
    }

    /** Registers the final callback of a future that is not expected to fail. A failure is logged. */
    public static <T> void then(CompletableFuture<T> future, Consumer<T> success) {
        then(future, success, Futures::log);
    }

    public static Throwable unwrap(Throwable thrown) {
        Throwable cause = thrown.getCause();
        return thrown instanceof CompletionException && cause != null ? cause : thrown;
    }

    private static void log(Throwable unexpected) {
        Failures.log(
                Futures.class,
                "A step of a DNS lookup or health check failed unexpectedly. Services keep their current endpoints. Unless the exception shows a lack of memory, please report it.",
                unexpected);
    }
}
