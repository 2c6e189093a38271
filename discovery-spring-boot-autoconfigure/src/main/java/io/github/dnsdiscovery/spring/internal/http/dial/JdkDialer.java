package io.github.dnsdiscovery.spring.internal.http.dial;

import io.github.dnsdiscovery.internal.spi.Causes;
import io.github.dnsdiscovery.internal.spi.ClientRoute;
import io.github.dnsdiscovery.spring.internal.http.call.Attempt;
import io.github.dnsdiscovery.spring.internal.http.call.Attempt.Progress;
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

/** Stands in for the JDK's client during one try. It is given the name, and has a copy of that client dial the address. */
final class JdkDialer extends ForwardingHttpClient {
    /** About as long as Linux goes on trying. */
    private static final int MOST_CONNECTS = 40;

    private final JdkClientCache copies;
    private final Attempt attempt;
    private final boolean byName;

    private volatile @Nullable CompletableFuture<?> underWay;
    private final AtomicInteger redirects = new AtomicInteger();
    private final AtomicInteger connects = new AtomicInteger();

    private JdkDialer(JdkClientCache copies, Attempt attempt) {
        super(copies.original);
        this.copies = copies;
        this.attempt = attempt;
        this.byName = JdkHostHeader.needsTheJvm(attempt) && JdkHostHeader.followTheJvm(attempt);
    }

    static @Nullable ClientHttpRequest request(
            ClientHttpRequestFactory factory,
            AtomicReference<@Nullable JdkClientCache> kept,
            Attempt attempt,
            HttpMethod method)
            throws IOException {
        ClientHttpRequest request = factory.createRequest(attempt.namedUri(), method);
        HttpClient dialer = inPlaceOf(request, kept, attempt);
        if (dialer == null) {
            return null;
        }
        PrivateFields.set(request, "httpClient", dialer);
        return request;
    }

    /**
     * Null for somebody's subclass, whose work a copy would leave out.
     *
     * @param owner Spring's request or connector
     * @param kept holds the copies for as long as the application holds its client
     */
    static @Nullable HttpClient inPlaceOf(
            Object owner, AtomicReference<@Nullable JdkClientCache> kept, Attempt attempt) {
        HttpClient original = PrivateFields.get(owner, "httpClient", HttpClient.class);
        if (original == null || !original.getClass().getName().startsWith("jdk.")) {
            return null;
        }
        JdkClientCache copies = kept.get();
        if (copies == null || !copies.original.equals(original)) {
            copies = JdkClientCache.of(original);
            kept.set(copies);
        }
        return new JdkDialer(copies, attempt);
    }

    @Override
    public <T> CompletableFuture<HttpResponse<T>> sendAsync(HttpRequest request, BodyHandler<T> handler) {
        try {
            ProxySelector proxies = original.proxy().orElseGet(ProxySelector::getDefault);
            List<Proxy> chosen = proxies == null ? List.of() : proxies.select(request.uri());
            if (!chosen.isEmpty() && chosen.get(0).type() == Proxy.Type.HTTP) {
                return original.sendAsync(request, handler);
            }
        } catch (RuntimeException refused) {
            if (!HttpFailures.isFiltered(refused)) {
                throw refused;
            }
            // Boot's filter asks the JVM for the name, and refuses one that it does not know.
            return original.sendAsync(
                    HttpRequest.newBuilder(request, (name, value) -> true)
                            .uri(attempt.plainUri())
                            .build(),
                    handler);
        }
        CompletableFuture<HttpResponse<T>> result = new CompletableFuture<>();
        // The attempt outlives the call, and must not keep this object.
        AtomicInteger followed = redirects;
        CallLease lease = attempt.watch(
                failure -> followed.get() > 0,
                () -> redirects.get() == 0
                        && result.completeExceptionally(
                                new IOException("The server " + attempt.route() + " has gone silent")));
        dial(request, handler, new Call(lease, copies.clientFor(attempt, lease)), result);
        var unused = result.whenComplete((response, failure) -> {
            CompletableFuture<?> exchange = underWay;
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
        Redirect policy = redirects.get() < JdkRedirects.MOST ? original.followRedirects() : Redirect.NEVER;
        CallLease lease = call.lease();
        // A pooled connection keeps its last handler, so through this object it would keep its own client alive.
        BodyHandler<T> unlessRedirected = reply -> {
            redirect.set(JdkRedirects.after(request, reply, policy));
            return redirect.get() == null
                    ? JdkAbortableBodies.abortable(handler.apply(reply), lease)
                    : HttpResponse.BodySubscribers.replacing(null);
        };
        boolean ours = redirects.get() == 0 || JdkRedirects.isSameOrigin(attempt.namedUri(), request.uri());
        CompletableFuture<HttpResponse<T>> exchange;
        try {
            exchange =
                    ours ? toAddress(call.client(), request, unlessRedirected) : original.sendAsync(request, handler);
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
                dial(next, handler, call, result);
            } else if (failure == null) {
                result.complete(response);
            } else if (ours && keepsConnecting(failure)) {
                dial(request, handler, call, result);
            } else {
                if (Causes.isConnectFailure(failure)) {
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
                && !ClientRoute.of(attempt.route()).hasAlternative();
    }

    private <T> CompletableFuture<HttpResponse<T>> toAddress(
            HttpClient client, HttpRequest request, BodyHandler<T> handler) throws IOException {
        URI named = request.uri();
        HttpRequest.Builder copy = HttpRequest.newBuilder(request, (name, value) -> true);
        CookieHandler cookies = original.cookieHandler().orElse(null);
        List<String> kept = cookies == null
                ? List.of()
                : cookies.get(named, request.headers().map()).getOrDefault("Cookie", List.of());
        kept.forEach(cookie -> copy.header("Cookie", cookie));
        URI address = attempt.atAddress(named);
        showToGuard(address);
        if (byName || address.getHost().equals(named.getHost())) {
            return client.sendAsync(copy.build(), handler);
        } else if (JdkHostHeader.isAllowed()) {
            // HTTP/2 would take its :authority from the address.
            copy.version(Version.HTTP_1_1)
                    .setHeader("Host", request.headers().firstValue("Host").orElse(named.getRawAuthority()));
        } else if (!attempt.tls) {
            JdkClientCache.DETOUR.set(attempt.route().address());
            try {
                return client.sendAsync(copy.build(), handler);
            } finally {
                JdkClientCache.DETOUR.remove();
            }
        }
        return client.sendAsync(copy.uri(address).build(), handler);
    }

    /** The JDK's client has no resolver, so a guard on addresses sits in its choice of a proxy. */
    private void showToGuard(URI address) {
        ProxySelector proxies = original.proxy().orElseGet(ProxySelector::getDefault);
        if (proxies != null && proxies.getClass().getClassLoader() != null) {
            proxies.select(address);
        }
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
}
