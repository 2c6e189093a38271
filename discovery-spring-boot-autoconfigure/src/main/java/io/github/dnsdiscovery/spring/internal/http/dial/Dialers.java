package io.github.dnsdiscovery.spring.internal.http.dial;

import io.github.dnsdiscovery.spring.internal.http.call.Attempt;
import java.io.IOException;
import org.jspecify.annotations.Nullable;
import org.springframework.http.HttpMethod;
import org.springframework.http.client.ClientHttpRequest;
import org.springframework.http.client.ClientHttpRequestFactory;
import org.springframework.http.client.HttpComponentsClientHttpRequestFactory;
import org.springframework.http.client.JdkClientHttpRequestFactory;
import org.springframework.http.client.JettyClientHttpRequestFactory;
import org.springframework.http.client.ReactorClientHttpRequestFactory;

/** Picks the dialer for a request factory. Each library's classes load only when its factory is in use. */
public final class Dialers {
    private Dialers() {}

    public static boolean isKnown(ClientHttpRequestFactory factory) {
        return factory instanceof JdkClientHttpRequestFactory
                || factory instanceof HttpComponentsClientHttpRequestFactory
                || factory instanceof JettyClientHttpRequestFactory
                || factory instanceof ReactorClientHttpRequestFactory;
    }

    /** Null if the factory must take the plain URI. */
    public static @Nullable ClientHttpRequest request(
            ClientHttpRequestFactory factory, Attempt attempt, HttpMethod method) throws IOException {
        if (!attempt.hasAddressAndName()) {
            return null;
        } else if (factory instanceof JdkClientHttpRequestFactory) {
            return JdkDialer.request(factory, attempt, method);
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
