package io.github.dnsdiscovery.spring.internal.http;

import io.github.dnsdiscovery.spring.internal.http.call.Attempt;
import java.io.IOException;
import java.io.OutputStream;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import org.springframework.http.StreamingHttpOutputMessage.Body;

/** Tells the attempt when its body is taken, and whose fault a failure is. The JDK's pool keeps the last one, so it holds no client. */
record MonitoredRequestBody(Body body, Attempt attempt, CompletableFuture<Boolean> connection) implements Body {
    @Override
    public void writeTo(OutputStream out) throws IOException {
        try {
            connection.get();
        } catch (ExecutionException e) {
            throw e.getCause() instanceof IOException failure ? failure : new IOException(e.getCause());
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new IOException("Interrupted while connecting", e);
        }
        attempt.bodyTaken(repeatable());
        FailureTrackingOutputStream watched = new FailureTrackingOutputStream(out);
        try {
            body.writeTo(watched);
        } catch (IOException | RuntimeException e) {
            if (!watched.hasFailed()) {
                attempt.bodyFailed(e);
            }
            throw e;
        }
    }

    @Override
    public boolean repeatable() {
        return body.repeatable();
    }
}
