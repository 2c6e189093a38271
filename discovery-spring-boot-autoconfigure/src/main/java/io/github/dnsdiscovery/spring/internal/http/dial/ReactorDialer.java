package io.github.dnsdiscovery.spring.internal.http.dial;

import io.github.dnsdiscovery.spring.internal.http.call.Attempt;
import io.github.dnsdiscovery.spring.internal.http.call.Attempt.Progress;
import java.io.IOException;
import java.net.URI;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.springframework.http.HttpMethod;
import org.springframework.http.client.ClientHttpRequest;
import org.springframework.http.client.ClientHttpRequestFactory;
import reactor.core.publisher.Mono;
import reactor.netty.http.client.HttpClient;
import reactor.netty.http.client.HttpClientConfig;
import reactor.netty.transport.ProxyProvider;

/** With a relative URI, Reactor Netty dials its remote address, and takes the name for TLS, {@code Host} and its pool from that address's label. */
final class ReactorDialer {
    private ReactorDialer() {}

    static @Nullable ClientHttpRequest request(ClientHttpRequestFactory factory, Attempt attempt, HttpMethod method)
            throws IOException {
        HttpClient original = PrivateFields.get(factory, "httpClient", HttpClient.class);
        ClientHttpRequest request = original == null ? null : factory.createRequest(uriFor(original, attempt), method);
        if (original == null || request == null || PrivateFields.get(request, "httpClient", HttpClient.class) == null) {
            return null;
        }
        PrivateFields.set(request, "httpClient", dialling(original, attempt));
        return request;
    }

    static URI uriFor(HttpClient original, Attempt attempt) {
        if (isProxied(original, attempt)) {
            return attempt.namedUri();
        }
        return keepsTlsForRedirects(original, attempt) ? attempt.addressUri() : attempt.relativeUri();
    }

    static HttpClient dialling(HttpClient original, Attempt attempt) {
        if (isProxied(original, attempt)) {
            return original;
        }
        boolean needsHost = keepsTlsForRedirects(original, attempt);
        AtomicBoolean redirected = new AtomicBoolean();
        CompletableFuture<Boolean> aborted = new CompletableFuture<>();
        attempt.reached(Progress.UNSENT);
        attempt.watch(failure -> redirected.get(), () -> !redirected.get() && aborted.complete(true));
        HttpClient client = original.remoteAddress(attempt.route::address)
                .doOnRequest((request, connection) -> {
                    attempt.reached(Progress.UNKNOWN);
                    if (needsHost
                            && attempt.addressUri()
                                    .getRawAuthority()
                                    .equals(request.requestHeaders().get("Host"))) {
                        request.header("Host", attempt.namedUri().getRawAuthority());
                    }
                })
                .doAfterRequest((request, connection) -> attempt.reached(Progress.SENT))
                .doOnRedirect((response, connection) -> redirected.set(true))
                .mapConnect(exchange -> Mono.firstWithSignal(
                        exchange,
                        Mono.fromFuture(aborted)
                                .flatMap(dead -> Mono.error(
                                        new IOException("The server " + attempt.route + " has gone silent")))));
        HttpClientConfig settings = original.configuration();
        client = settings.baseUrl() == null ? client : client.baseUrl("");
        client = settings.hasProxy() && needsHost ? client.noProxy() : client;
        return attempt.tls && !settings.isSecure() ? client.secure() : client;
    }

    /** A relative URI would get TLS from such a client, and without its TLS settings a redirect would get the JVM's trust. */
    private static boolean keepsTlsForRedirects(HttpClient original, Attempt attempt) {
        return !attempt.tls && original.configuration().isSecure();
    }

    private static boolean isProxied(HttpClient original, Attempt attempt) {
        HttpClientConfig settings = original.configuration();
        Supplier<ProxyProvider> supplier = settings.proxyProviderSupplier();
        ProxyProvider proxy =
                settings.proxyProvider() != null || supplier == null ? settings.proxyProvider() : supplier.get();
        return proxy != null && proxy.shouldProxy(attempt.route.address());
    }
}
