package io.github.dnsdiscovery.spring.internal.routing;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.io.InterruptedIOException;
import java.net.ConnectException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;

/** Waits for routes on behalf of a blocking client. */
public final class RouteFutures {

    private RouteFutures() {}

    /**
     * Returns the future's result, and reports its failure as a {@link ConnectException}. The call blocks only while no
     * address is known, and for no longer than the DNS timeout.
     */
    public static <T> T await(CompletableFuture<T> routes) throws IOException {
        try {
            return routes.get();
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new InterruptedIOException("Interrupted while waiting for an address");
        } catch (ExecutionException e) {
            Throwable cause = requireNonNull(e.getCause());
            IOException failure = new ConnectException(cause.getMessage());
            failure.initCause(cause instanceof ConnectException ? cause.getCause() : cause);
            throw failure;
        }
    }
}
