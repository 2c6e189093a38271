package io.github.dnsdiscovery.spring.internal.http;

import static java.util.Objects.requireNonNull;

import feign.Body;
import io.github.dnsdiscovery.DiscoveredService;
import io.github.dnsdiscovery.spring.internal.routing.HttpCall;
import java.io.IOException;
import java.io.OutputStream;
import java.net.URI;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.springframework.http.HttpHeaders;
import org.springframework.http.HttpMethod;
import org.springframework.http.StreamingHttpOutputMessage;
import org.springframework.http.client.AbstractClientHttpRequest;
import org.springframework.http.client.ClientHttpRequest;
import org.springframework.http.client.ClientHttpRequestFactory;
import org.springframework.http.client.ClientHttpResponse;
import org.springframework.util.FastByteArrayOutputStream;

/** A request to a service. Its endpoint is chosen when it is executed, and its body is streamed to that one. */
final class RoutedRequest extends AbstractClientHttpRequest implements StreamingHttpOutputMessage {
    static final String JETTY_REQUEST = "org.springframework.http.client.JettyClientHttpRequest";

    /** Some clients drop the body of any other. */
    private static final Set<HttpMethod> WITH_BODY = Set.of(HttpMethod.POST, HttpMethod.PUT, HttpMethod.PATCH);

    private final DiscoveredService service;
    private final URI uri;
    private final HttpMethod method;
    private final ClientHttpRequestFactory factory;
    private @Nullable Body body;
    private @Nullable FastByteArrayOutputStream buffer;
    private volatile HttpCall.Progress progress = HttpCall.Progress.UNKNOWN;

    RoutedRequest(DiscoveredService service, URI uri, HttpMethod method, ClientHttpRequestFactory factory) {
        this.service = service;
        this.uri = uri;
        this.method = method;
        this.factory = factory;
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
        HttpCall call = new HttpCall(service, uri);
        while (true) {
            ClientHttpRequest attempt = factory.createRequest(call.nextUri(), method);
            headers.forEach((name, values) -> attempt.getHeaders().addAll(name, values));
            attempt.getAttributes().putAll(getAttributes());
            passBodyTo(attempt, headers);
            try {
                return attempt.execute();
            } catch (IOException | RuntimeException failure) {
                if (!call.failOver(failure, progress)) {
                    throw failure;
                }
            }
        }
    }

    private void passBodyTo(ClientHttpRequest attempt, HttpHeaders headers) throws IOException {
        progress = HttpCall.Progress.UNKNOWN;
        if (body == null && buffer == null) {
            return;
        }
        if (attempt instanceof StreamingHttpOutputMessage streaming) {
            progress =
                    WITH_BODY.contains(method) && headers.getContentLength() != 0 ? HttpCall.Progress.UNSENT : progress;
            streaming.setBody(new WatchedBody(
                    attempt.getClass().getName().equals(JETTY_REQUEST) ? JettyConnection.of(attempt) : null));
            return;
        }
        // This factory buffers anyway, and a stream cannot be read for a second try.
        if (body != null) {
            body.writeTo(getBodyInternal(headers));
            body = null;
        }
        getBodyInternal(headers).writeTo(attempt.getBody());
    }

    private final class WatchedBody implements Body {
        private final @Nullable JettyConnection connection;

        WatchedBody(@Nullable JettyConnection connection) {
            this.connection = connection;
        }

        @Override
        public void writeTo(OutputStream out) throws IOException {
            if (connection != null) {
                connection.await();
            }
            progress = HttpCall.Progress.SENT;
            if (body != null) {
                body.writeTo(out);
            } else {
                requireNonNull(buffer).writeTo(out);
            }
        }

        @Override
        public boolean repeatable() {
            return body == null || body.repeatable();
        }
    }
}
