package io.github.dnsdiscovery.spring.internal.http.dial;

import io.github.dnsdiscovery.Route;
import io.github.dnsdiscovery.spring.internal.http.call.Attempt;
import io.github.dnsdiscovery.spring.internal.http.call.Attempt.Progress;
import java.io.IOException;
import java.net.Authenticator;
import java.net.CookieHandler;
import java.net.Proxy;
import java.net.ProxySelector;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpConnectTimeoutException;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.net.http.HttpResponse.BodyHandler;
import java.net.http.HttpResponse.PushPromiseHandler;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Executor;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReference;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLParameters;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;
import org.springframework.http.HttpMethod;
import org.springframework.http.client.ClientHttpRequest;
import org.springframework.http.client.ClientHttpRequestFactory;

/** Stands in for the JDK's client during one try. It is given the name, and has a copy of that client dial the address. */
final class JdkDialer extends HttpClient {
    /** About as long as Linux goes on trying. */
    private static final int MOST_CONNECTS = 40;

    private static final AtomicBoolean WARNED = new AtomicBoolean();

    private final HttpClient original;
    private final Attempt attempt;

    private volatile @Nullable CompletableFuture<?> underWay;
    private final AtomicInteger redirects = new AtomicInteger();
    private final AtomicInteger connects = new AtomicInteger();

    private JdkDialer(HttpClient original, Attempt attempt) {
        this.original = original;
        this.attempt = attempt;
    }

    static @Nullable ClientHttpRequest request(ClientHttpRequestFactory factory, Attempt attempt, HttpMethod method)
            throws IOException {
        ClientHttpRequest request = factory.createRequest(attempt.namedUri(), method);
        HttpClient dialer = inPlaceOf(PrivateFields.get(request, "httpClient", HttpClient.class), attempt);
        if (dialer == null) {
            return null;
        }
        PrivateFields.set(request, "httpClient", dialer);
        return request;
    }

    /** Null for somebody's subclass, whose work a copy would leave out. */
    static @Nullable HttpClient inPlaceOf(@Nullable HttpClient original, Attempt attempt) {
        return original != null && original.getClass().getName().startsWith("jdk.")
                ? new JdkDialer(original, attempt)
                : null;
    }

    @Override
    public <T> CompletableFuture<HttpResponse<T>> sendAsync(HttpRequest request, BodyHandler<T> handler) {
        ProxySelector proxies = original.proxy().orElseGet(ProxySelector::getDefault);
        if (proxies != null
                && proxies.select(request.uri()).stream().limit(1).anyMatch(proxy -> proxy.type() == Proxy.Type.HTTP)) {
            return original.sendAsync(request, handler);
        }
        CompletableFuture<HttpResponse<T>> result = new CompletableFuture<>();
        attempt.watch(
                failure -> redirects.get() > 0,
                () -> redirects.get() == 0
                        && result.completeExceptionally(
                                new IOException("The server " + attempt.route + " has gone silent")));
        dial(request, handler, result);
        var unused = result.whenComplete((response, failure) -> {
            CompletableFuture<?> exchange = underWay;
            if (failure != null && exchange != null) {
                exchange.cancel(true);
            }
        });
        return result;
    }

    private <T> void dial(HttpRequest request, BodyHandler<T> handler, CompletableFuture<HttpResponse<T>> result) {
        AtomicReference<@Nullable HttpRequest> redirect = new AtomicReference<>();
        BodyHandler<T> unlessRedirected = reply -> {
            redirect.set(
                    redirects.get() < JdkRedirects.MOST
                            ? JdkRedirects.after(request, reply, original.followRedirects())
                            : null);
            return redirect.get() == null ? handler.apply(reply) : HttpResponse.BodySubscribers.replacing(null);
        };
        boolean ours = redirects.get() == 0 || JdkRedirects.isSameOrigin(attempt.namedUri(), request.uri());
        CompletableFuture<HttpResponse<T>> exchange;
        try {
            exchange = ours ? toAddress(request, unlessRedirected) : original.sendAsync(request, handler);
        } catch (IOException | RuntimeException e) {
            result.completeExceptionally(e);
            return;
        }
        underWay = exchange;
        var unused = exchange.whenComplete((response, failure) -> {
            if (failure == null && ours) {
                keepCookies(request, response, result);
            }
            HttpRequest next = failure == null ? redirect.get() : null;
            if (result.isDone()) {
                return;
            } else if (next != null) {
                redirects.incrementAndGet();
                dial(next, handler, result);
            } else if (failure == null) {
                result.complete(response);
            } else if (ours && keepsConnecting(failure)) {
                dial(request, handler, result);
            } else {
                if (Route.isConnectFailure(failure)) {
                    attempt.reached(Progress.UNSENT);
                }
                result.completeExceptionally(failure);
            }
        });
    }

    /** The copy's own timeout is only there to fail over. */
    private boolean keepsConnecting(Throwable failure) {

        return failure.getCause() instanceof HttpConnectTimeoutException
                && original.connectTimeout().isEmpty()
                && connects.incrementAndGet() < MOST_CONNECTS
                && !attempt.route.hasAlternative();
    }

    private <T> CompletableFuture<HttpResponse<T>> toAddress(HttpRequest request, BodyHandler<T> handler)
            throws IOException {
        URI named = request.uri();
        HttpRequest.Builder copy = HttpRequest.newBuilder(request, (name, value) -> true);
        CookieHandler cookies = original.cookieHandler().orElse(null);
        List<String> kept = cookies == null
                ? List.of()
                : cookies.get(named, request.headers().map()).getOrDefault("Cookie", List.of());
        kept.forEach(cookie -> copy.header("Cookie", cookie));
        HttpClient client = JdkCopies.of(original, attempt.tls ? attempt.route.serverName() : null);
        URI address =
                new Attempt(attempt.route, named.getScheme(), named.getRawPath(), named.getRawQuery()).addressUri();
        if (address.getHost().equals(named.getHost())) {
            return client.sendAsync(copy.build(), handler);
        } else if (JdkHostHeader.isAllowed()) {
            // HTTP/2 would take its :authority from the address.
            copy.version(Version.HTTP_1_1)
                    .setHeader("Host", request.headers().firstValue("Host").orElse(named.getRawAuthority()));
        } else if (!attempt.tls) {
            JdkCopies.DETOUR.set(attempt.route.address());
            try {
                return client.sendAsync(copy.build(), handler);
            } finally {
                JdkCopies.DETOUR.remove();
            }
        } else if (WARNED.compareAndSet(false, true)) {
            LoggerFactory.getLogger(JdkDialer.class)
                    .warn(
                            "The JDK's HTTP client was loaded before discovery started, so over TLS it sends the address as Host. For virtual hosts, start with -Djdk.httpclient.allowRestrictedHeaders=host.");
        }
        return client.sendAsync(copy.uri(address).build(), handler);
    }

    private void keepCookies(HttpRequest request, HttpResponse<?> response, CompletableFuture<?> result) {
        try {
            if (original.cookieHandler().isPresent()) {
                original.cookieHandler()
                        .get()
                        .put(request.uri(), response.headers().map());
            }
        } catch (IOException | RuntimeException e) {
            result.completeExceptionally(e);
        }
    }

    // Spring uses none of the rest.

    @Override
    public <T> CompletableFuture<HttpResponse<T>> sendAsync(
            HttpRequest request, BodyHandler<T> handler, PushPromiseHandler<T> pushes) {
        return sendAsync(request, handler);
    }

    @Override
    public <T> HttpResponse<T> send(HttpRequest request, BodyHandler<T> handler)
            throws IOException, InterruptedException {
        try {
            return sendAsync(request, handler).get();
        } catch (ExecutionException e) {
            throw new IOException(e.getCause());
        }
    }

    @Override
    public Optional<CookieHandler> cookieHandler() {
        return original.cookieHandler();
    }

    @Override
    public Optional<Duration> connectTimeout() {
        return original.connectTimeout();
    }

    @Override
    public Redirect followRedirects() {
        return original.followRedirects();
    }

    @Override
    public Optional<ProxySelector> proxy() {
        return original.proxy();
    }

    @Override
    public SSLContext sslContext() {
        return original.sslContext();
    }

    @Override
    public SSLParameters sslParameters() {
        return original.sslParameters();
    }

    @Override
    public Optional<Authenticator> authenticator() {
        return original.authenticator();
    }

    @Override
    public Version version() {
        return original.version();
    }

    @Override
    public Optional<Executor> executor() {
        return original.executor();
    }
}
