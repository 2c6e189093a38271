package io.github.dnsdiscovery.spring.internal.http.call;

import io.github.dnsdiscovery.spring.internal.routing.RouteFutures;
import java.io.IOException;
import java.util.Optional;
import org.springframework.http.client.ClientHttpResponse;

/** Sends one attempt of a blocking request. {@link #run} is the retry loop that all blocking clients share. */
@FunctionalInterface
public interface BlockingExchange {

    ClientHttpResponse send(Attempt attempt) throws IOException;

    /**
     * Sends attempts until the call allows no further one, and returns the last response or throws the last failure.
     */
    static ClientHttpResponse run(HttpCall call, BlockingExchange exchange) throws IOException {
        Attempt attempt = RouteFutures.await(call.firstAttempt());
        while (true) {
            ClientHttpResponse response = null;
            Optional<Attempt> next;
            try {
                response = sendObserved(attempt, exchange);
                next = call.onResponse(attempt, response.getStatusCode().value());
                if (next.isEmpty()) {
                    return response;
                }
            } catch (IOException | RuntimeException failure) {
                next = RouteFutures.await(call.onFailure(attempt, failure));
                if (next.isEmpty()) {
                    throw withEndpoint(failure, attempt);
                }
            }
            if (response != null) {
                response.close();
            }
            attempt = next.get();
        }
    }

    /** Sends an attempt whose route was chosen earlier. Whoever chose it also reports its result and decides on a retry. */
    static ClientHttpResponse runOnce(Attempt attempt, BlockingExchange exchange) throws IOException {
        try {
            return sendObserved(attempt, exchange);
        } catch (IOException | RuntimeException failure) {
            throw withEndpoint(failure, attempt);
        } finally {
            attempt.end();
        }
    }

    private static ClientHttpResponse sendObserved(Attempt attempt, BlockingExchange exchange) throws IOException {
        attempt.recordIn(BlockingObservations.ofCurrentRequestTo(attempt.service()));
        return exchange.send(attempt);
    }

    /** Returns an {@code IOException} for the caller to throw, and throws an unchecked exception itself. */
    private static IOException withEndpoint(Exception failure, Attempt attempt) {
        if (failure instanceof RuntimeException unchecked) {
            throw attempt.withEndpoint(unchecked);
        }
        return attempt.withEndpoint((IOException) failure);
    }
}
