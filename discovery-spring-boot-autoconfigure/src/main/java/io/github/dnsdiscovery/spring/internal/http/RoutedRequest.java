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

/**
 * A blocking request to a service. Its address is chosen when it is executed, and each attempt copies the headers and
 * streams the body to a request of the real factory.
 */
final class RoutedRequest extends AbstractClientHttpRequest implements StreamingHttpOutputMessage {
    private static final String JETTY_REQUEST = "org.springframework.http.client.JettyClientHttpRequest";

    /** Some libraries drop the body of any other method, and would then never report that the request was sent. */
    private static final Set<HttpMethod> METHODS_WITH_BODY = Set.of(HttpMethod.POST, HttpMethod.PUT, HttpMethod.PATCH);

    /** Runs the attempts of a request: the retry loop, or a single attempt that was chosen earlier. */
    interface AttemptRunner {
        ClientHttpResponse run(BlockingExchange exchange) throws IOException;
    }

    private final AttemptRunner runner;

    private final URI uri;
    private final HttpMethod method;
    private final FactoryDialer dialer;
    private @Nullable Body body;
    private @Nullable FastByteArrayOutputStream buffer;

    RoutedRequest(AttemptRunner runner, URI uri, HttpMethod method, FactoryDialer dialer) {
        this.runner = runner;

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
        return runner.run(attempt -> {
            ClientHttpRequest request = dialer.createRequest(attempt, method);
            headers.forEach((name, values) -> request.getHeaders().addAll(name, values));
            request.getAttributes().putAll(getAttributes());
            setBodyOf(request, headers, attempt);
            ClientHttpResponse response = request.execute();
            ResponseBodyMonitor monitor = attempt.monitorResponseBody();
            return monitor == null ? response : new MonitoredResponse(response, monitor);
        });
    }

    private void setBodyOf(ClientHttpRequest request, HttpHeaders headers, Attempt attempt) throws IOException {
        if (body == null && buffer == null) {
            return;
        }
        if (request instanceof StreamingHttpOutputMessage streaming) {
            // A library reads the body only once it has a connection, so the request is unsent until then.
            if (METHODS_WITH_BODY.contains(method) && headers.getContentLength() != 0) {
                attempt.progress().markUnsent();
            }
            Body content = body != null ? body : new BufferedBody(requireNonNull(buffer));
            streaming.setBody(new MonitoredRequestBody(content, attempt.progress(), whenBodyMayBeRead(request)));
            return;
        }
        // This factory buffers the body anyway. A copy is kept here, because a stream cannot be read again for a second
        // attempt.
        if (body != null) {
            body.writeTo(getBodyInternal(headers));
            body = null;
        }
        getBodyInternal(headers).writeTo(request.getBody());
    }

    private static CompletableFuture<Boolean> whenBodyMayBeRead(ClientHttpRequest request) {
        if (request.getClass().getName().equals(JETTY_REQUEST)) {
            return JettyDialer.whenHeadersSent(request);
        }
        return CompletableFuture.completedFuture(true);
    }

    private record BufferedBody(FastByteArrayOutputStream bytes) implements Body {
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
