package io.github.dnsdiscovery.benchmarks.clients;

import static java.util.Objects.requireNonNull;

import com.linecorp.armeria.client.ClientFactory;
import com.linecorp.armeria.client.Endpoint;
import com.linecorp.armeria.client.WebClient;
import com.linecorp.armeria.client.endpoint.EndpointGroup;
import com.linecorp.armeria.client.endpoint.healthcheck.HealthCheckedEndpointGroup;
import com.linecorp.armeria.client.retry.RetryRule;
import com.linecorp.armeria.client.retry.RetryingClient;
import com.linecorp.armeria.common.SessionProtocol;
import java.util.List;

/** A health-checked group with retries, and the timeouts of the other peers. */
final class ArmeriaClient {
    private ArmeriaClient() {}

    static Runnable of(List<Backend> backends) {
        ClientFactory factory = ClientFactory.builder()
                .connectTimeout(SilentBackend.CONNECT_TIMEOUT)
                .build();
        EndpointGroup group = HealthCheckedEndpointGroup.builder(
                        EndpointGroup.of(backends.stream()
                                .map(backend -> Endpoint.of("127.0.0.1", backend.port()))
                                .toList()),
                        "/health")
                .protocol(SessionProtocol.H1C)
                .useGet(true)
                .clientFactory(factory)
                .retryInterval(SilentBackend.CHECK_INTERVAL)
                .withClientOptions(options -> options.responseTimeout(SilentBackend.READ_TIMEOUT))
                .build();
        WebClient client = WebClient.builder(SessionProtocol.H1C, group)
                .factory(factory)
                .decorator(RetryingClient.builder(RetryRule.failsafe())
                        .responseTimeoutForEachAttempt(SilentBackend.READ_TIMEOUT)
                        .newDecorator())
                .build();
        return () -> requireNonNull(client.blocking().get("/").contentUtf8());
    }
}
