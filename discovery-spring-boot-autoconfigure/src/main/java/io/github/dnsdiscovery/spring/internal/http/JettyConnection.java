package io.github.dnsdiscovery.spring.internal.http;

import java.io.IOException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import org.eclipse.jetty.client.Request;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.DirectFieldAccessor;
import org.springframework.http.client.ClientHttpRequest;

/** Alone of the clients, Jetty is given a body before it has a connection. A stream that is used up then cannot fail over. */
final class JettyConnection {
    private final CompletableFuture<Boolean> made = new CompletableFuture<>();

    private JettyConnection() {}

    /** Call it before the request is executed. Returns null if Spring no longer keeps Jetty's request where it did. */
    static @Nullable JettyConnection of(ClientHttpRequest attempt) {
        DirectFieldAccessor fields = new DirectFieldAccessor(attempt);
        if (!(fields.isReadableProperty("request") && fields.getPropertyValue("request") instanceof Request request)) {
            return null;
        }
        JettyConnection connection = new JettyConnection();
        request.onRequestBegin(begun -> connection.made.complete(true))
                .onRequestFailure((failed, cause) -> connection.made.completeExceptionally(cause));
        return connection;
    }

    void await() throws IOException {
        try {
            made.get();
        } catch (ExecutionException e) {
            throw e.getCause() instanceof IOException failure ? failure : new IOException(e.getCause());
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new IOException("Interrupted while connecting", e);
        }
    }
}
