package io.github.dnsdiscovery.spring.internal.http.dial;

import io.github.dnsdiscovery.spring.internal.http.call.Attempt;
import io.github.dnsdiscovery.spring.internal.http.call.Attempt.Progress;
import io.github.dnsdiscovery.spring.internal.http.call.CallLease;
import io.github.dnsdiscovery.spring.internal.reflection.PrivateFields;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.URI;
import java.net.UnknownHostException;
import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;
import org.apache.hc.client5.http.RouteInfo;
import org.apache.hc.client5.http.classic.methods.HttpUriRequestBase;
import org.apache.hc.client5.http.config.Configurable;
import org.apache.hc.client5.http.config.RequestConfig;
import org.apache.hc.client5.http.impl.classic.CloseableHttpClient;
import org.apache.hc.client5.http.impl.classic.CloseableHttpResponse;
import org.apache.hc.client5.http.impl.io.PoolingHttpClientConnectionManager;
import org.apache.hc.client5.http.protocol.HttpClientContext;
import org.apache.hc.client5.http.protocol.RedirectLocations;
import org.apache.hc.core5.concurrent.Cancellable;
import org.apache.hc.core5.http.ClassicHttpRequest;
import org.apache.hc.core5.http.EndpointDetails;
import org.apache.hc.core5.http.HttpHost;
import org.apache.hc.core5.http.protocol.HttpContext;
import org.apache.hc.core5.io.CloseMode;
import org.jspecify.annotations.Nullable;
import org.springframework.http.HttpMethod;
import org.springframework.http.client.ClientHttpRequest;
import org.springframework.http.client.HttpComponentsClientHttpRequestFactory;

/** Gives Apache's client a target that has both the address and the name. Its own route planner keeps the two. */
final class ApacheDialer extends CloseableHttpClient implements Configurable {
    private static final int MOST_REDIRECTS = 10;

    /** A request is executed on the thread that made it, right away. */
    private static final ThreadLocal<Attempt> NEXT = new ThreadLocal<>();

    private final CloseableHttpClient original;
    private final ApacheResolverCheck guard;
    private final @Nullable PoolingHttpClientConnectionManager pools;

    private ApacheDialer(CloseableHttpClient original, ApacheResolverCheck guard) {
        this.original = original;
        this.guard = guard;
        this.pools = PrivateFields.get(original, "connManager", PoolingHttpClientConnectionManager.class);
    }

    static @Nullable ClientHttpRequest request(
            HttpComponentsClientHttpRequestFactory factory, Attempt attempt, HttpMethod method) throws IOException {
        if (!(factory.getHttpClient() instanceof CloseableHttpClient client)) {
            return null;
        }
        if (!(client instanceof ApacheDialer)) {
            ApacheResolverCheck guard = ApacheResolverCheck.of(client);
            if (guard == null) {
                return null;
            }
            factory.setHttpClient(new ApacheDialer(client, guard));
        }
        ClientHttpRequest request = factory.createRequest(attempt.namedUri(), method);
        NEXT.set(attempt);
        return request;
    }

    @Override
    protected CloseableHttpResponse doExecute(
            @Nullable HttpHost given, ClassicHttpRequest request, @Nullable HttpContext shared) throws IOException {
        Attempt attempt = NEXT.get();
        NEXT.remove();
        if (attempt == null || !isFor(attempt, request)) {
            return (CloseableHttpResponse) original.executeOpen(given, request, shared);
        }
        InetSocketAddress address = attempt.route().address();
        HttpHost target = new HttpHost(request.getScheme(), address.getAddress(), attempt.name(), address.getPort());
        HttpClientContext context = HttpClientContext.castOrCreate(shared);
        AtomicBoolean redirected = new AtomicBoolean();
        CallLease lease = attempt.watch(
                failure -> redirected.get(),
                () -> isDirect(context)
                        && !wasRedirected(context)
                        && request instanceof Cancellable call
                        && call.cancel());
        if (pools != null) {
            lease.usesPool(pools, target, manager -> ApachePools.close(manager, target));
        }
        guard.check(target, request, context);
        ClassicHttpRequest next = request;
        for (int redirects = 0; ; redirects++) {
            try {
                CloseableHttpResponse response = (CloseableHttpResponse) original.executeOpen(target, next, context);
                if (isConnectedTo(address, context) && next instanceof Cancellable call) {
                    lease.responseComesFromAddress(call::cancel);
                }
                return response;
            } catch (IOException failure) {
                attempt.reached(context.getEndpointDetails() == null ? Progress.UNSENT : Progress.SENT);
                redirected.set(redirects > 0 || wasRedirected(context));
                // Apache follows a redirect by name, even to the same server, and the JVM may not know that name.
                next = failure instanceof UnknownHostException && redirects < MOST_REDIRECTS
                        ? lostRedirect(next, context)
                        : null;
                if (next == null || !isFor(attempt, next)) {
                    throw failure;
                }
            }
        }
    }

    private static @Nullable ClassicHttpRequest lostRedirect(ClassicHttpRequest request, HttpClientContext context) {
        if (!wasRedirected(context)) {
            return null;
        }
        List<URI> locations = context.getRedirectLocations().getAll();
        int status = context.getResponse().getCode();
        boolean becomesGet =
                status == 303 || (status < 303 && request.getMethod().equals("POST"));
        // Unlike the requests of Apache's builder, this one can be cancelled.
        ClassicHttpRequest next =
                new HttpUriRequestBase(becomesGet ? "GET" : request.getMethod(), locations.get(locations.size() - 1));
        next.setHeaders(request.getHeaders());
        if (!becomesGet) {
            next.setEntity(request.getEntity());
        }
        return next;
    }

    private static boolean isConnectedTo(InetSocketAddress address, HttpClientContext context) {
        EndpointDetails connection = context.getEndpointDetails();
        return connection != null && address.equals(connection.getRemoteAddress());
    }

    private static boolean isFor(Attempt attempt, ClassicHttpRequest request) {
        return request.getAuthority() != null
                && request.getAuthority()
                        .toString()
                        .equalsIgnoreCase(attempt.namedUri().getRawAuthority());
    }

    private static boolean isDirect(HttpClientContext context) {
        RouteInfo route = context.getHttpRoute();
        return route != null && route.getProxyHost() == null;
    }

    private static boolean wasRedirected(HttpClientContext context) {
        RedirectLocations locations = context.getRedirectLocations();
        return locations != null && locations.size() > 0;
    }

    @Override
    public RequestConfig getConfig() {
        return original instanceof Configurable configured ? configured.getConfig() : RequestConfig.DEFAULT;
    }

    @Override
    public void close() throws IOException {
        original.close();
    }

    @Override
    public void close(CloseMode mode) {
        original.close(mode);
    }
}
