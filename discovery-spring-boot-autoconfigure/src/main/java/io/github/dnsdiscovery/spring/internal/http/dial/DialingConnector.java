package io.github.dnsdiscovery.spring.internal.http.dial;

import io.github.dnsdiscovery.spring.internal.http.call.Attempt;
import io.github.dnsdiscovery.spring.internal.http.call.ResponseBodyMonitor;
import io.github.dnsdiscovery.spring.internal.http.call.RewrittenUrls;
import io.github.dnsdiscovery.spring.internal.reflection.PrivateFields;
import java.net.URI;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Function;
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

/** Dials the address of the {@link Attempt} that the subscriber's context has for the URI. Any other request is the original's. */
public final class DialingConnector implements ClientHttpConnector {
    private final ClientHttpConnector original;
    private final AtomicReference<@Nullable JdkClientCache> jdkCopies = new AtomicReference<>();

    private DialingConnector(ClientHttpConnector original) {
        this.original = original;
    }

    public static ClientHttpConnector over(ClientHttpConnector connector) {
        return connector instanceof DialingConnector ? connector : new DialingConnector(connector);
    }

    @Override
    public Mono<ClientHttpResponse> connect(
            HttpMethod method, URI uri, Function<? super ClientHttpRequest, Mono<Void>> callback) {
        return Mono.deferContextual(context -> context.<Attempt>getOrEmpty(Attempt.class)
                .filter(attempt -> attempt.hasAddress() && attempt.plainUri().equals(uri))
                .map(attempt -> dial(attempt, method, callback).map(response -> watched(response, attempt)))
                .orElseGet(() -> original.connect(method, uri, callback)));
    }

    private static ClientHttpResponse watched(ClientHttpResponse response, Attempt attempt) {
        ResponseBodyMonitor watch = attempt.watchBody();
        return watch == null ? response : new MonitoredReactiveResponse(response, watch);
    }

    private Mono<ClientHttpResponse> dial(
            Attempt attempt, HttpMethod method, Function<? super ClientHttpRequest, Mono<Void>> callback) {
        if (original instanceof JettyClientHttpConnector) {
            return original.connect(method, attempt.namedUri(), request -> {
                JettyDialer.dial(request.getNativeRequest(), attempt);
                return callback.apply(request);
            });
        }
        if (original instanceof ReactorClientHttpConnector) {
            var client = PrivateFields.get(original, "httpClient", reactor.netty.http.client.HttpClient.class);
            return client == null
                    ? connectByUrl(attempt, method, callback)
                    : new ReactorClientHttpConnector(ReactorDialer.dialling(client, attempt))
                            .connect(method, attempt.namedUri(), callback);
        }
        if (!(original instanceof JdkClientHttpConnector)) {
            return connectByUrl(attempt, method, callback);
        }
        Mono<ClientHttpResponse> exchange = Mono.defer(() -> dialOnJdk(attempt, method, callback));
        return JdkHostHeader.needsTheJvm(attempt) ? exchange.subscribeOn(Schedulers.boundedElastic()) : exchange;
    }

    /** Serves a connector that cannot be given an address beside the name. The JVM's resolver must not block an event loop. */
    private Mono<ClientHttpResponse> connectByUrl(
            Attempt attempt, HttpMethod method, Function<? super ClientHttpRequest, Mono<Void>> callback) {
        if (!RewrittenUrls.lacksName(attempt)) {
            return original.connect(method, attempt.plainUri(), callback);
        }
        return Mono.defer(() -> original.connect(method, RewrittenUrls.of(attempt), callback))
                .subscribeOn(Schedulers.boundedElastic());
    }

    private Mono<ClientHttpResponse> dialOnJdk(
            Attempt attempt, HttpMethod method, Function<? super ClientHttpRequest, Mono<Void>> callback) {
        var dialer = JdkDialer.inPlaceOf(original, jdkCopies, attempt);
        if (dialer == null) {
            return connectByUrl(attempt, method, callback);
        }
        JdkClientHttpConnector connector = new JdkClientHttpConnector(dialer);
        Optional.ofNullable(PrivateFields.get(original, "readTimeout", Duration.class))
                .ifPresent(connector::setReadTimeout);
        return connector.connect(method, attempt.namedUri(), callback);
    }
}
