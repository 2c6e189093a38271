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
                response = exchange.send(attempt);
                next = call.onResponse(attempt, response.getStatusCode().value());
                if (next.isEmpty()) {
                    return response;
                }
            } catch (IOException | RuntimeException failure) {
                next = RouteFutures.await(call.onFailure(attempt, failure));
                if (next.isEmpty()) {
                    throw failure;
                }
            }
            if (response != null) {
                response.close();
            }
            attempt = next.get();
        }
    }
}
