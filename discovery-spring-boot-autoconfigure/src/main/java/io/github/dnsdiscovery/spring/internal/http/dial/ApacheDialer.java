package io.github.dnsdiscovery.spring.internal.http.dial;

import io.github.dnsdiscovery.spring.internal.http.call.Attempt;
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

/**
 * Replaces the Apache client inside Spring's request factory, and executes each routed request on a target that has
 * both the address and the server name. Apache connects to the former, and uses the latter for TLS and {@code Host}.
 * Other requests pass through unchanged.
 */
final class ApacheDialer extends CloseableHttpClient implements Configurable {
    private static final int MAX_REDIRECTS = 10;

    /**
     * Passes the attempt from {@link #createRequest} to {@link #doExecute}, which follows at once on the same thread.
     */
    private static final ThreadLocal<Attempt> NEXT_ATTEMPT = new ThreadLocal<>();

    private final CloseableHttpClient delegate;
    private final ApacheResolverCheck resolverCheck;
    private final @Nullable PoolingHttpClientConnectionManager connectionManager;

    private ApacheDialer(CloseableHttpClient delegate, ApacheResolverCheck resolverCheck) {
        this.delegate = delegate;
        this.resolverCheck = resolverCheck;
        this.connectionManager = PrivateFields.get(delegate, "connManager", PoolingHttpClientConnectionManager.class);
    }

    /**
     * Returns null if the factory's client is wrapped in a way that hides its resolver, and the request then gets a
     * rewritten URL.
     */
    static @Nullable ClientHttpRequest createRequest(
            HttpComponentsClientHttpRequestFactory factory, Attempt attempt, HttpMethod method) throws IOException {
        if (!(factory.getHttpClient() instanceof CloseableHttpClient client)) {
            return null;
        }
        if (!(client instanceof ApacheDialer)) {
            ApacheResolverCheck resolverCheck = ApacheResolverCheck.of(client);
            if (resolverCheck == null) {
                return null;
            }
            factory.setHttpClient(new ApacheDialer(client, resolverCheck));
        }
        ClientHttpRequest request = factory.createRequest(attempt.namedUri(), method);
        NEXT_ATTEMPT.set(attempt);
        return request;
    }

    @Override
    protected CloseableHttpResponse doExecute(
            @Nullable HttpHost givenTarget, ClassicHttpRequest request, @Nullable HttpContext givenContext)
            throws IOException {
        Attempt attempt = NEXT_ATTEMPT.get();
        NEXT_ATTEMPT.remove();
        if (attempt == null || !isFor(attempt, request)) {
            return (CloseableHttpResponse) delegate.executeOpen(givenTarget, request, givenContext);
        }
        InetSocketAddress address = attempt.route().address();
        HttpHost target =
                new HttpHost(request.getScheme(), address.getAddress(), attempt.serverName(), address.getPort());
        HttpClientContext context = HttpClientContext.castOrCreate(givenContext);
        AtomicBoolean redirected = new AtomicBoolean();
        CallLease lease = attempt.openLease(
                failure -> redirected.get(),
                () -> isDirect(context)
                        && !wasRedirected(context)
                        && request instanceof Cancellable call
                        && call.cancel());
        if (connectionManager != null) {
            lease.usesPool(connectionManager, target, manager -> ApachePools.close(manager, target));
        }
        resolverCheck.check(target, request, context);
        ClassicHttpRequest next = request;
        for (int redirects = 0; ; redirects++) {
            try {
                CloseableHttpResponse response = (CloseableHttpResponse) delegate.executeOpen(target, next, context);
                if (isConnectedTo(address, context) && next instanceof Cancellable call) {
                    lease.responseComesFromAddress(call::cancel);
                }
                return response;
            } catch (IOException failure) {
                if (context.getEndpointDetails() == null) {
                    attempt.progress().markUnsent();
                } else {
                    attempt.progress().markSent();
                }
                redirected.set(redirects > 0 || wasRedirected(context));
                // Apache resolves the host of a redirect through the JVM, even if it is the same server, and the JVM
                // may not know that name. Such a redirect is followed here, at the same address.
                if (!(failure instanceof UnknownHostException) || redirects >= MAX_REDIRECTS) {
                    throw failure;
                }
                next = requestForLastRedirect(next, context);
                if (next == null || !isFor(attempt, next)) {
                    throw failure;
                }
            }
        }
    }

    /** Rebuilds the request with which Apache was following a redirect, or returns null if there was no redirect. */
    private static @Nullable ClassicHttpRequest requestForLastRedirect(
            ClassicHttpRequest request, HttpClientContext context) {
        if (!wasRedirected(context)) {
            return null;
        }
        List<URI> locations = context.getRedirectLocations().getAll();
        int status = context.getResponse().getCode();
        boolean becomesGet =
                status == 303 || (status < 303 && request.getMethod().equals("POST"));
        // An HttpUriRequestBase can be cancelled, which a request from Apache's ClassicRequestBuilder cannot.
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
        return delegate instanceof Configurable configured ? configured.getConfig() : RequestConfig.DEFAULT;
    }

    @Override
    public void close() throws IOException {
        delegate.close();
    }

    @Override
    public void close(CloseMode mode) {
        delegate.close(mode);
    }
}
