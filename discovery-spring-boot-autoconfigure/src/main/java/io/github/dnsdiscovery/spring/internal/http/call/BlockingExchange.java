package io.github.dnsdiscovery.spring.internal.http.call;

import io.github.dnsdiscovery.spring.internal.routing.RouteFutures;
import java.io.IOException;
import java.util.Optional;
import org.springframework.http.client.ClientHttpResponse;

/** Sends one try of a blocking request. */
@FunctionalInterface
public interface BlockingExchange {
    ClientHttpResponse send(Attempt attempt) throws IOException;

    /** Sends as many tries as the call allows. */
    static ClientHttpResponse run(HttpCall call, BlockingExchange exchange) throws IOException {
        Attempt attempt = RouteFutures.await(call.first());
        while (true) {
            ClientHttpResponse response = null;
            Optional<Attempt> next;
            try {
                response = exchange.send(attempt);
                next = call.replied(attempt, response.getStatusCode().value());
                if (next.isEmpty()) {
                    return response;
                }
            } catch (IOException | RuntimeException failure) {
                next = RouteFutures.await(call.failed(attempt, failure));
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
