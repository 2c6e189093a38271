package io.github.dnsdiscovery.spring.internal.http;

import io.github.dnsdiscovery.spring.internal.http.call.RequestProgress;
import java.io.IOException;
import java.io.OutputStream;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import org.springframework.http.StreamingHttpOutputMessage.Body;

/**
 * A blocking request body that records when it is read, and whether a failure came from the body or from the
 * connection. It must not refer to a client, because a pooled connection of the JDK's keeps its last body and would
 * keep that client alive.
 *
 * @param ready completes when the body may be read; see {@code JettyDialer.whenHeadersSent}
 */
record MonitoredRequestBody(Body body, RequestProgress progress, CompletableFuture<Boolean> ready) implements Body {
    @Override
    public void writeTo(OutputStream out) throws IOException {
        try {
            ready.get();
        } catch (ExecutionException e) {
            throw e.getCause() instanceof IOException failure ? failure : new IOException(e.getCause());
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new IOException(
                    "The request body was not sent, because the thread was interrupted while it waited for a connection.",
                    e);
        }
        progress.markBodyRead(repeatable());
        FailureTrackingOutputStream tracked = new FailureTrackingOutputStream(out);
        try {
            body.writeTo(tracked);
        } catch (IOException | RuntimeException e) {
            if (!tracked.hasFailed()) {
                progress.markBodyFailed(e);
            }
            throw e;
        }
    }

    @Override
    public boolean repeatable() {
        return body.repeatable();
    }
}
