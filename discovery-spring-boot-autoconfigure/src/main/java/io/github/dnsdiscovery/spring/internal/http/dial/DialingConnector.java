package io.github.dnsdiscovery.spring.internal.http.dial;

import io.github.dnsdiscovery.spring.internal.http.call.Attempt;
import io.github.dnsdiscovery.spring.internal.http.call.ResponseBodyMonitor;
import io.github.dnsdiscovery.spring.internal.http.call.RewrittenUrls;
import io.github.dnsdiscovery.spring.internal.reflection.PrivateFields;
import java.net.URI;
import java.time.Duration;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.springframework.http.HttpMethod;
import org.springframework.http.client.reactive.ClientHttpConnector;
import org.springframework.http.client.reactive.ClientHttpRequest;
import org.springframework.http.client.reactive.ClientHttpResponse;
import org.springframework.http.client.reactive.JdkClientHttpConnector;
import org.springframework.http.client.reactive.JettyClientHttpConnector;
import org.springframework.http.client.reactive.ReactorClientHttpConnector;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Schedulers;

/**
 * Wraps the connector of a {@code WebClient}. If Reactor's context holds an {@link Attempt} for the request's URL, it
 * makes the library connect to that attempt's address. Any other request passes through unchanged.
 */
public final class DialingConnector implements ClientHttpConnector {
    private final ClientHttpConnector delegate;
    private final AtomicReference<@Nullable JdkClientCache> jdkClients = new AtomicReference<>();
    private final ServerCache<ReactorDialer> reactorDialers = new ServerCache<>();

    private DialingConnector(ClientHttpConnector delegate) {
        this.delegate = delegate;
    }

    public static ClientHttpConnector wrap(ClientHttpConnector connector) {
        return connector instanceof DialingConnector ? connector : new DialingConnector(connector);
    }

    @Override
    public Mono<ClientHttpResponse> connect(
            HttpMethod method, URI uri, Function<? super ClientHttpRequest, Mono<Void>> callback) {
        return Mono.deferContextual(context -> {
            Attempt attempt = context.getOrDefault(Attempt.class, null);
            // The URL is compared because a request that produces another's body inherits that one's context.
            if (attempt == null || !attempt.hasAddress() || !attempt.plainUri().equals(uri)) {
                return delegate.connect(method, uri, callback);
            }
            return dial(attempt, method, callback).map(response -> monitor(response, attempt));
        });
    }

    private static ClientHttpResponse monitor(ClientHttpResponse response, Attempt attempt) {
        ResponseBodyMonitor monitor = attempt.monitorResponseBody();
        return monitor == null ? response : new MonitoredReactiveResponse(response, monitor);
    }

    private Mono<ClientHttpResponse> dial(
            Attempt attempt, HttpMethod method, Function<? super ClientHttpRequest, Mono<Void>> callback) {
        if (delegate instanceof ReactorClientHttpConnector) {
            var client = PrivateFields.get(delegate, "httpClient", reactor.netty.http.client.HttpClient.class);
            if (client != null) {
                return new ReactorClientHttpConnector(ReactorDialer.clientFor(client, reactorDialers, attempt))
                        .connect(method, attempt.namedUri(), callback);
            }
        } else if (delegate instanceof JettyClientHttpConnector) {
            return delegate.connect(method, attempt.namedUri(), request -> {
                JettyDialer.dial(request.getNativeRequest(), attempt);
                return callback.apply(request);
            });
        } else if (delegate instanceof JdkClientHttpConnector) {
            if (JdkHostHeader.needsJvmResolver(attempt)) {
                return offEventLoop(() -> dialWithJdk(attempt, method, callback));
            }
            return dialWithJdk(attempt, method, callback);
        }
        return connectByUrl(attempt, method, callback);
    }

    private Mono<ClientHttpResponse> dialWithJdk(
            Attempt attempt, HttpMethod method, Function<? super ClientHttpRequest, Mono<Void>> callback) {
        var client = JdkDialer.clientFor(delegate, jdkClients, attempt);
        if (client == null) {
            return connectByUrl(attempt, method, callback);
        }
        JdkClientHttpConnector connector = new JdkClientHttpConnector(client);
        Duration readTimeout = PrivateFields.get(delegate, "readTimeout", Duration.class);
        if (readTimeout != null) {
            connector.setReadTimeout(readTimeout);
        }
        return connector.connect(method, attempt.namedUri(), callback);
    }

    /**
     * Gives a {@linkplain RewrittenUrls rewritten URL} to a connector that cannot be given an address beside the name.
     */
    private Mono<ClientHttpResponse> connectByUrl(
            Attempt attempt, HttpMethod method, Function<? super ClientHttpRequest, Mono<Void>> callback) {
        if (RewrittenUrls.lacksName(attempt)) {
            return offEventLoop(() -> delegate.connect(method, RewrittenUrls.of(attempt), callback));
        }
        return delegate.connect(method, attempt.plainUri(), callback);
    }

    /** Runs a step that asks the JVM's resolver, which blocks and so must not run on an event loop. */
    private static Mono<ClientHttpResponse> offEventLoop(Supplier<Mono<ClientHttpResponse>> step) {
        return Mono.defer(step).subscribeOn(Schedulers.boundedElastic());
    }
}
