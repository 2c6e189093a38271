package io.github.dnsdiscovery.spring.internal.http.dial;

import io.github.dnsdiscovery.internal.spi.Causes;
import io.github.dnsdiscovery.spring.internal.http.call.Attempt;
import io.github.dnsdiscovery.spring.internal.http.call.CallLease;
import io.github.dnsdiscovery.spring.internal.reflection.PrivateFields;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.concurrent.CompletableFuture;
import org.eclipse.jetty.client.Connection;
import org.eclipse.jetty.client.Request;
import org.jspecify.annotations.Nullable;
import org.springframework.http.HttpMethod;
import org.springframework.http.client.ClientHttpRequest;
import org.springframework.http.client.ClientHttpRequestFactory;

/**
 * Makes a Jetty request connect to an attempt's address, by giving it a {@link JettyTransport}. Both the transport and
 * the URL's host are part of the key of Jetty's pools, so each address and name gets its own pool.
 */
public final class JettyDialer {
    private JettyDialer() {}

    /** Returns null if Jetty's request cannot be reached inside Spring's, and the request then gets a rewritten URL. */
    static @Nullable ClientHttpRequest createRequest(
            ClientHttpRequestFactory factory, Attempt attempt, HttpMethod method) throws IOException {
        ClientHttpRequest request = factory.createRequest(attempt.namedUri(), method);
        Request jettyRequest = PrivateFields.get(request, "request", Request.class);
        if (jettyRequest == null) {
            return null;
        }
        dial(jettyRequest, attempt);
        return request;
    }

    static void dial(Request request, Attempt attempt) {
        InetSocketAddress address = attempt.route().address();
        attempt.progress().markUnsent();
        // Jetty never repeats a request, so a failed connect after the request was sent can only belong to a redirect.
        CallLease lease =
                attempt.openLease(failure -> attempt.progress().isSent() && Causes.isConnectFailure(failure), () -> {
                    Connection connection = request.getConnection();
                    boolean direct = connection == null || address.equals(connection.getRemoteSocketAddress());
                    if (direct) {
                        var unused = request.abort(attempt.abortFailure());
                    }
                    return direct;
                });
        request.transport(new JettyTransport(lease.server(), lease.pools()))
                .onRequestCommit(sent -> attempt.progress().markSent())
                // If Jetty follows redirects, it calls this listener only for the final response.
                .onResponseBegin(response -> {
                    Connection connection = response.getRequest().getConnection();
                    if (connection != null && address.equals(connection.getRemoteSocketAddress())) {
                        lease.responseComesFromAddress(() -> {
                            var unused = response.abort(new IOException("The connection was closed"));
                        });
                    }
                });
    }

    /**
     * Returns a future that completes when the request's headers have been sent. Spring writes the body of a Jetty
     * request before there is a connection, and a stream that has been read cannot fail over, so the body waits for
     * this future.
     *
     * @param request a request that has not been executed yet
     */
    public static CompletableFuture<Boolean> whenHeadersSent(ClientHttpRequest request) {
        Request jettyRequest = PrivateFields.get(request, "request", Request.class);
        if (jettyRequest == null) {
            return CompletableFuture.completedFuture(true);
        }
        CompletableFuture<Boolean> headersSent = new CompletableFuture<>();
        jettyRequest
                .onRequestCommit(sent -> headersSent.complete(true))
                .onRequestFailure((failed, cause) -> headersSent.completeExceptionally(cause));
        return headersSent;
    }
}
