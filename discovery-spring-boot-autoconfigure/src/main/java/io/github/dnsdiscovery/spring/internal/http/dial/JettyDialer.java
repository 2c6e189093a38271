package io.github.dnsdiscovery.spring.internal.http.dial;

import io.github.dnsdiscovery.internal.spi.Causes;
import io.github.dnsdiscovery.spring.internal.http.call.Attempt;
import io.github.dnsdiscovery.spring.internal.http.call.Attempt.Progress;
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

/** Gives a Jetty request a transport to the address. It is part of the pool's key, as is the name. */
public final class JettyDialer {
    private JettyDialer() {}

    static @Nullable ClientHttpRequest request(ClientHttpRequestFactory factory, Attempt attempt, HttpMethod method)
            throws IOException {
        ClientHttpRequest request = factory.createRequest(attempt.namedUri(), method);
        Request jetty = PrivateFields.get(request, "request", Request.class);
        if (jetty == null) {
            return null;
        }
        dial(jetty, attempt);
        return request;
    }

    static void dial(Request request, Attempt attempt) {
        InetSocketAddress address = attempt.route().address();
        attempt.reached(Progress.UNSENT);
        // Jetty repeats nothing, so only a redirect needs a second connection.
        CallLease lease = attempt.watch(
                failure -> attempt.progress() == Progress.SENT && Causes.isConnectFailure(failure), () -> {
                    Connection connection = request.getConnection();
                    boolean direct = connection == null || address.equals(connection.getRemoteSocketAddress());
                    if (direct) {
                        var unused =
                                request.abort(new IOException("The server " + attempt.route() + " has gone silent"));
                    }
                    return direct;
                });
        request.transport(new JettyTransport(lease.server(), lease.pools()))
                .onRequestCommit(sent -> attempt.reached(Progress.SENT))
                // After a redirect, this listener gets the last response alone.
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
     * Alone of the clients, Jetty is given a body before it has a connection, and a stream that is used up cannot fail over.
     *
     * @param request not yet executed
     * @return completes when the headers are sent, and at once for another client's request
     */
    public static CompletableFuture<Boolean> connectionOf(ClientHttpRequest request) {
        Request jetty = PrivateFields.get(request, "request", Request.class);
        if (jetty == null) {
            return CompletableFuture.completedFuture(true);
        }
        CompletableFuture<Boolean> made = new CompletableFuture<>();
        jetty.onRequestCommit(sent -> made.complete(true))
                .onRequestFailure((failed, cause) -> made.completeExceptionally(cause));
        return made;
    }
}
