package io.github.dnsdiscovery.spring.internal.routing;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.io.InterruptedIOException;
import java.net.ConnectException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;

/** Gets at the routes of a service. */
public final class RouteFutures {

    private RouteFutures() {}

    /** Waits only while no address is known, which the timeouts of DNS bound. */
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
