package io.github.dnsdiscovery.spring.internal.http.dial;

import io.github.dnsdiscovery.internal.spi.Causes;
import io.github.dnsdiscovery.spring.internal.http.call.Attempt;
import io.github.dnsdiscovery.spring.internal.http.call.CallLease;
import io.github.dnsdiscovery.spring.internal.http.call.HttpFailures;
import io.github.dnsdiscovery.spring.internal.reflection.PrivateFields;
import java.io.IOException;
import java.net.CookieHandler;
import java.net.Proxy;
import java.net.ProxySelector;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpConnectTimeoutException;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.net.http.HttpResponse.BodyHandler;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;
import org.springframework.http.HttpMethod;
import org.springframework.http.client.ClientHttpRequest;
import org.springframework.http.client.ClientHttpRequestFactory;

/**
 * Takes the place of the application's JDK client for one attempt. That client has no hook for choosing an address, so
 * this class is given the URL with the server name, and has a {@linkplain JdkClientCache copy of the client} send the
 * request to the address. It applies the original's proxy, cookie and redirect settings itself, because those must go
 * by the name.
 */
final class JdkDialer extends ForwardingHttpClient {
    /** With the copy's connect timeout, this many connects take about as long as Linux keeps trying a single one. */
    private static final int MAX_CONNECTS = 40;

    private final JdkClientCache clients;
    private final Attempt attempt;
    /** True if the URL can keep the name, because the JVM resolves that name to the attempt's address. */
    private final boolean jvmResolvesToAddress;

    private volatile @Nullable CompletableFuture<?> inFlight;
    private final AtomicInteger redirects = new AtomicInteger();
    private final AtomicInteger connects = new AtomicInteger();

    private JdkDialer(JdkClientCache clients, Attempt attempt) {
        super(clients.original);
        this.clients = clients;
        this.attempt = attempt;
        this.jvmResolvesToAddress = JdkHostHeader.needsJvmResolver(attempt) && JdkHostHeader.moveToJvmAddress(attempt);
    }

    /** Returns null if the factory's client cannot be replaced, and the request then gets a rewritten URL. */
    static @Nullable ClientHttpRequest createRequest(
            ClientHttpRequestFactory factory,
            AtomicReference<@Nullable JdkClientCache> cacheHolder,
            Attempt attempt,
            HttpMethod method)
            throws IOException {
        ClientHttpRequest request = factory.createRequest(attempt.namedUri(), method);
        HttpClient dialer = clientFor(request, cacheHolder, attempt);
        if (dialer == null) {
            return null;
        }
        PrivateFields.set(request, "httpClient", dialer);
        return request;
    }

    /**
     * Returns the client to use for an attempt. Returns null if the application's client is not the JDK's own
     * implementation, because a copy would leave out whatever a subclass adds.
     *
     * @param owner Spring's request or connector, which holds the application's client
     * @param cacheHolder keeps the copies alive for as long as the application keeps its Spring client
     */
    static @Nullable HttpClient clientFor(
            Object owner, AtomicReference<@Nullable JdkClientCache> cacheHolder, Attempt attempt) {
        HttpClient original = PrivateFields.get(owner, "httpClient", HttpClient.class);
        if (original == null || !original.getClass().getName().startsWith("jdk.")) {
            return null;
        }
        JdkClientCache clients = cacheHolder.get();
        if (clients == null || !clients.original.equals(original)) {
            clients = JdkClientCache.of(original);
            cacheHolder.set(clients);
        }
        return new JdkDialer(clients, attempt);
    }

    @Override
    public <T> CompletableFuture<HttpResponse<T>> sendAsync(HttpRequest request, BodyHandler<T> handler) {
        try {
            ProxySelector proxies = delegate.proxy().orElseGet(ProxySelector::getDefault);
            List<Proxy> chosen = proxies == null ? List.of() : proxies.select(request.uri());
            // A request through a proxy keeps the name, which the proxy resolves.
            if (!chosen.isEmpty() && chosen.get(0).type() == Proxy.Type.HTTP) {
                return delegate.sendAsync(request, handler);
            }
        } catch (RuntimeException rejected) {
            if (!HttpFailures.isFromInetAddressFilter(rejected)) {
                throw rejected;
            }
            // Boot's InetAddressFilter resolves the server name through the JVM, and refuses a name that the JVM does
            // not know. It gets the plain URL to judge instead.
            return delegate.sendAsync(
                    HttpRequest.newBuilder(request, (name, value) -> true)
                            .uri(attempt.plainUri())
                            .build(),
                    handler);
        }
        CompletableFuture<HttpResponse<T>> result = new CompletableFuture<>();
        // The attempt outlives the call, so the predicate that it keeps must not capture this object.
        AtomicInteger redirectCount = redirects;
        CallLease lease = attempt.openLease(
                failure -> redirectCount.get() > 0,
                () -> redirects.get() == 0 && result.completeExceptionally(attempt.abortFailure()));
        dial(request, handler, new Call(lease, clients.clientFor(attempt, lease)), result);
        var unused = result.whenComplete((response, failure) -> {
            CompletableFuture<?> exchange = inFlight;
            if (failure != null && exchange != null) {
                exchange.cancel(true);
            }
        });
        return result;
    }

    /** What the redirects and the repeated connects of one call share. */
    private record Call(CallLease lease, HttpClient client) {}

    private <T> void dial(
            HttpRequest request, BodyHandler<T> handler, Call call, CompletableFuture<HttpResponse<T>> result) {
        AtomicReference<@Nullable HttpRequest> redirect = new AtomicReference<>();
        Redirect policy = redirects.get() < JdkRedirects.MAX_REDIRECTS ? delegate.followRedirects() : Redirect.NEVER;
        CallLease lease = call.lease();
        // A pooled connection keeps its last handler. The handler must not capture this object, or the connection would
        // keep its own client alive.
        BodyHandler<T> redirectAwareHandler = response -> {
            redirect.set(JdkRedirects.nextRequest(request, response, policy));
            if (redirect.get() != null) {
                return HttpResponse.BodySubscribers.replacing(null);
            }
            return JdkAbortableBodies.abortable(handler.apply(response), lease);
        };
        boolean sameServer = redirects.get() == 0 || JdkRedirects.isSameOrigin(attempt.namedUri(), request.uri());
        CompletableFuture<HttpResponse<T>> exchange;
        try {
            exchange = sameServer
                    ? sendToAddress(call.client(), request, redirectAwareHandler)
                    : delegate.sendAsync(request, handler);
        } catch (IOException | RuntimeException e) {
            result.completeExceptionally(e);
            return;
        }
        inFlight = exchange;
        var unused = exchange.whenComplete((response, failure) -> {
            if (failure == null && sameServer) {
                storeCookies(request, response, result);
            }
            HttpRequest next = failure == null ? redirect.get() : null;
            if (result.isDone()) {
                return;
            }
            if (next != null) {
                redirects.incrementAndGet();
                dial(next, handler, call, result);
            } else if (failure == null) {
                result.complete(response);
            } else if (sameServer && shouldConnectAgain(failure)) {
                dial(request, handler, call, result);
            } else {
                if (Causes.isConnectFailure(failure)) {
                    attempt.progress().markUnsent();
                }
                result.completeExceptionally(failure);
            }
        });
    }

    /**
     * The copy's default connect timeout exists only for failing over. While there is no other address, a client that
     * set no timeout keeps connecting, as it would on a plain name.
     */
    private boolean shouldConnectAgain(Throwable failure) {
        return failure.getCause() instanceof HttpConnectTimeoutException
                && delegate.connectTimeout().isEmpty()
                && connects.incrementAndGet() < MAX_CONNECTS
                && !attempt.route().hasAlternative();
    }

    /**
     * Sends a request to the attempt's address, with the server name as {@code Host} if at all possible. The header is
     * set if the JDK allows that. Otherwise a plain HTTP request is sent as if the address were a proxy, and a TLS
     * request keeps the name in its URL or, failing that, has the address as {@code Host}.
     */
    private <T> CompletableFuture<HttpResponse<T>> sendToAddress(
            HttpClient client, HttpRequest request, BodyHandler<T> handler) throws IOException {
        URI named = request.uri();
        HttpRequest.Builder copy = HttpRequest.newBuilder(request, (name, value) -> true);
        CookieHandler cookies = delegate.cookieHandler().orElse(null);
        if (cookies != null) {
            cookies.get(named, request.headers().map())
                    .getOrDefault("Cookie", List.of())
                    .forEach(cookie -> copy.header("Cookie", cookie));
        }
        URI address = attempt.withIpAddress(named);
        checkWithProxySelector(address);
        if (jvmResolvesToAddress || address.getHost().equals(named.getHost())) {
            return client.sendAsync(copy.build(), handler);
        }
        if (JdkHostHeader.isAllowed()) {
            // HTTP/2 would ignore the header, and take its :authority from the address in the URL.
            copy.version(Version.HTTP_1_1)
                    .setHeader("Host", request.headers().firstValue("Host").orElse(named.getRawAuthority()));
        } else if (!attempt.usesTls()) {
            JdkClientCache.PROXY_ADDRESS.set(attempt.route().address());
            try {
                return client.sendAsync(copy.build(), handler);
            } finally {
                JdkClientCache.PROXY_ADDRESS.remove();
            }
        }
        return client.sendAsync(copy.uri(address).build(), handler);
    }

    /**
     * The JDK's client has no resolver, so an application that restricts addresses does so in a proxy selector, which
     * throws for those that it refuses. The JDK's own selectors, which have no class loader, are skipped.
     */
    private void checkWithProxySelector(URI address) {
        ProxySelector proxies = delegate.proxy().orElseGet(ProxySelector::getDefault);
        if (proxies != null && proxies.getClass().getClassLoader() != null) {
            proxies.select(address);
        }
    }

    private void storeCookies(HttpRequest request, HttpResponse<?> response, CompletableFuture<?> result) {
        try {
            if (delegate.cookieHandler().isPresent()) {
                delegate.cookieHandler()
                        .get()
                        .put(request.uri(), response.headers().map());
            }
        } catch (IOException | RuntimeException e) {
            result.completeExceptionally(e);
        }
    }
}
