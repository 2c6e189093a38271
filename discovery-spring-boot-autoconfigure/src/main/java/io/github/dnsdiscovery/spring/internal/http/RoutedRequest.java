package io.github.dnsdiscovery.spring.internal.http;

import static java.util.Objects.requireNonNull;

import io.github.dnsdiscovery.spring.internal.http.call.Attempt;
import io.github.dnsdiscovery.spring.internal.http.call.BlockingExchange;
import io.github.dnsdiscovery.spring.internal.http.call.ResponseBodyMonitor;
import io.github.dnsdiscovery.spring.internal.http.dial.FactoryDialer;
import io.github.dnsdiscovery.spring.internal.http.dial.JettyDialer;
import java.io.IOException;
import java.io.OutputStream;
import java.net.URI;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;
import org.springframework.http.HttpHeaders;
import org.springframework.http.HttpMethod;
import org.springframework.http.StreamingHttpOutputMessage;
import org.springframework.http.client.AbstractClientHttpRequest;
import org.springframework.http.client.ClientHttpRequest;
import org.springframework.http.client.ClientHttpResponse;
import org.springframework.util.FastByteArrayOutputStream;

/** A request to a service. Its endpoint is chosen when it is executed, and its body is streamed to that one. */
final class RoutedRequest extends AbstractClientHttpRequest implements StreamingHttpOutputMessage {
    private static final String JETTY_REQUEST = "org.springframework.http.client.JettyClientHttpRequest";

    /** Some clients drop the body of any other. */
    private static final Set<HttpMethod> WITH_BODY = Set.of(HttpMethod.POST, HttpMethod.PUT, HttpMethod.PATCH);

    /** Makes the tries of a request. */
    interface Tries {
        ClientHttpResponse run(BlockingExchange exchange) throws IOException;
    }

    private final Tries tries;

    private final URI uri;
    private final HttpMethod method;
    private final FactoryDialer dialer;
    private @Nullable Body body;
    private @Nullable FastByteArrayOutputStream buffer;

    RoutedRequest(Tries tries, URI uri, HttpMethod method, FactoryDialer dialer) {
        this.tries = tries;

        this.uri = uri;
        this.method = method;
        this.dialer = dialer;
    }

    @Override
    public HttpMethod getMethod() {
        return method;
    }

    @Override
    public URI getURI() {
        return uri;
    }

    @Override
    public void setBody(Body streamed) {
        assertNotExecuted();
        body = streamed;
    }

    @Override
    protected FastByteArrayOutputStream getBodyInternal(HttpHeaders headers) {
        if (buffer == null) {
            buffer = new FastByteArrayOutputStream(1024);
        }
        return buffer;
    }

    @Override
    protected ClientHttpResponse executeInternal(HttpHeaders headers) throws IOException {
        return tries.run(attempt -> {
            ClientHttpRequest request = dialer.request(attempt, method);
            headers.forEach((name, values) -> request.getHeaders().addAll(name, values));
            request.getAttributes().putAll(getAttributes());
            passBodyTo(request, headers, attempt);
            ClientHttpResponse response = request.execute();
            ResponseBodyMonitor watch = attempt.watchBody();
            return watch == null ? response : new MonitoredResponse(response, watch);
        });
    }

    private void passBodyTo(ClientHttpRequest request, HttpHeaders headers, Attempt attempt) throws IOException {
        if (body == null && buffer == null) {
            return;
        }
        if (request instanceof StreamingHttpOutputMessage streaming) {
            // A body is asked for once there is a connection.
            if (WITH_BODY.contains(method) && headers.getContentLength() != 0) {
                attempt.reached(Attempt.Progress.UNSENT);
            }
            streaming.setBody(new MonitoredRequestBody(
                    body != null ? body : new Buffered(requireNonNull(buffer)),
                    attempt,
                    request.getClass().getName().equals(JETTY_REQUEST)
                            ? JettyDialer.connectionOf(request)
                            : CompletableFuture.completedFuture(true)));
            return;
        }
        // This factory buffers anyway, and a stream cannot be read for a second try.
        if (body != null) {
            body.writeTo(getBodyInternal(headers));
            body = null;
        }
        getBodyInternal(headers).writeTo(request.getBody());
    }

    private record Buffered(FastByteArrayOutputStream bytes) implements Body {
        @Override
        public void writeTo(OutputStream out) throws IOException {
            bytes.writeTo(out);
        }

        @Override
        public boolean repeatable() {
            return true;
        }
    }
}
