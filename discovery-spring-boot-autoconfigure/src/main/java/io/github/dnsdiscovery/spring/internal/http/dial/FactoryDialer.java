package io.github.dnsdiscovery.spring.internal.http.dial;

import io.github.dnsdiscovery.spring.internal.http.call.Attempt;
import io.github.dnsdiscovery.spring.internal.http.call.RewrittenUrls;
import java.io.IOException;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;
import org.springframework.http.HttpMethod;
import org.springframework.http.client.ClientHttpRequest;
import org.springframework.http.client.ClientHttpRequestFactory;
import org.springframework.http.client.HttpComponentsClientHttpRequestFactory;
import org.springframework.http.client.JdkClientHttpRequestFactory;
import org.springframework.http.client.JettyClientHttpRequestFactory;
import org.springframework.http.client.ReactorClientHttpRequestFactory;

/**
 * Creates the requests of a blocking request factory so that they connect to an attempt's address. Each library has a
 * dialer of its own, so that its classes are loaded only if its factory is in use.
 */
public final class FactoryDialer {
    private final ClientHttpRequestFactory factory;
    private final AtomicReference<@Nullable JdkClientCache> jdkClients = new AtomicReference<>();
    private final ServerCache<ReactorDialer> reactorDialers = new ServerCache<>();

    public FactoryDialer(ClientHttpRequestFactory factory) {
        this.factory = factory;
    }

    /** Returns whether the factory's library has a dialer. */
    public static boolean supports(ClientHttpRequestFactory factory) {
        return factory instanceof JdkClientHttpRequestFactory
                || factory instanceof HttpComponentsClientHttpRequestFactory
                || factory instanceof JettyClientHttpRequestFactory
                || factory instanceof ReactorClientHttpRequestFactory;
    }

    /**
     * Returns a request that connects to the attempt's address, or else one with a {@linkplain RewrittenUrls rewritten
     * URL}.
     */
    public ClientHttpRequest createRequest(Attempt attempt, HttpMethod method) throws IOException {
        ClientHttpRequest request = attempt.hasAddress() ? createDialingRequest(attempt, method) : null;
        return request != null ? request : factory.createRequest(RewrittenUrls.of(attempt), method);
    }

    private @Nullable ClientHttpRequest createDialingRequest(Attempt attempt, HttpMethod method) throws IOException {
        if (factory instanceof JdkClientHttpRequestFactory) {
            return JdkDialer.createRequest(factory, jdkClients, attempt, method);
        }
        if (factory instanceof HttpComponentsClientHttpRequestFactory apache) {
            return ApacheDialer.createRequest(apache, attempt, method);
        }
        if (factory instanceof JettyClientHttpRequestFactory) {
            return JettyDialer.createRequest(factory, attempt, method);
        }
        if (factory instanceof ReactorClientHttpRequestFactory) {
            return ReactorDialer.createRequest(factory, reactorDialers, attempt, method);
        }
        return null;
    }
}
