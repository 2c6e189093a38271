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

/** Has a request factory dial addresses. Each library's classes load only when its factory is in use. */
public final class FactoryDialer {
    private final ClientHttpRequestFactory factory;
    private final AtomicReference<@Nullable JdkClientCache> jdkCopies = new AtomicReference<>();

    public FactoryDialer(ClientHttpRequestFactory factory) {
        this.factory = factory;
    }

    public static boolean isKnown(ClientHttpRequestFactory factory) {
        return factory instanceof JdkClientHttpRequestFactory
                || factory instanceof HttpComponentsClientHttpRequestFactory
                || factory instanceof JettyClientHttpRequestFactory
                || factory instanceof ReactorClientHttpRequestFactory;
    }

    public ClientHttpRequest request(Attempt attempt, HttpMethod method) throws IOException {
        ClientHttpRequest dialling = attempt.hasAddress() ? dialling(attempt, method) : null;
        return dialling != null ? dialling : factory.createRequest(RewrittenUrls.of(attempt), method);
    }

    private @Nullable ClientHttpRequest dialling(Attempt attempt, HttpMethod method) throws IOException {
        if (factory instanceof JdkClientHttpRequestFactory) {
            return JdkDialer.request(factory, jdkCopies, attempt, method);
        } else if (factory instanceof HttpComponentsClientHttpRequestFactory apache) {
            return ApacheDialer.request(apache, attempt, method);
        } else if (factory instanceof JettyClientHttpRequestFactory) {
            return JettyDialer.request(factory, attempt, method);
        }
        return factory instanceof ReactorClientHttpRequestFactory
                ? ReactorDialer.request(factory, attempt, method)
                : null;
    }
}
