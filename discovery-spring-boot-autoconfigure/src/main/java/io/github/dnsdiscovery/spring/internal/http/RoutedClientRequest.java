package io.github.dnsdiscovery.spring.internal.http;

import io.github.dnsdiscovery.spring.internal.http.call.Attempt;
import io.github.dnsdiscovery.spring.internal.http.call.RequestProgress;
import java.net.URI;
import java.util.Map;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.reactivestreams.Publisher;
import org.springframework.core.io.buffer.DataBuffer;
import org.springframework.http.HttpHeaders;
import org.springframework.http.HttpMethod;
import org.springframework.http.client.reactive.ClientHttpRequest;
import org.springframework.http.client.reactive.ClientHttpRequestDecorator;
import org.springframework.util.MultiValueMap;
import org.springframework.web.reactive.function.BodyInserter;
import org.springframework.web.reactive.function.client.ClientRequest;
import org.springframework.web.reactive.function.client.ExchangeStrategies;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/**
 * A {@code WebClient}'s request with the URL of one attempt, to which it reports how far its body was read. It is a view of
 * the original, because {@link ClientRequest#from} would copy the headers, cookies and attributes for every call.
 */
record RoutedClientRequest(ClientRequest original, URI url, Attempt attempt) implements ClientRequest {

    @Override
    public HttpMethod method() {
        return original.method();
    }

    @Override
    public HttpHeaders headers() {
        return original.headers();
    }

    @Override
    public MultiValueMap<String, String> cookies() {
        return original.cookies();
    }

    @Override
    public Map<String, Object> attributes() {
        return original.attributes();
    }

    @Override
    public @Nullable Consumer<ClientHttpRequest> httpRequest() {
        return original.httpRequest();
    }

    @Override
    public String logPrefix() {
        return original.logPrefix();
    }

    @Override
    public BodyInserter<?, ? super ClientHttpRequest> body() {
        BodyInserter<?, ClientHttpRequest> monitored =
                (message, context) -> original.body().insert(monitor(message), context);
        return monitored;
    }

    @Override
    public Mono<Void> writeTo(ClientHttpRequest message, ExchangeStrategies strategies) {
        return original.writeTo(monitor(message), strategies);
    }

    private ClientHttpRequest monitor(ClientHttpRequest message) {
        // A dialer reports its library's progress. Without one, the connector may have connected by the time that it
        // asks for the body.
        if (!attempt.dialsAddress()) {
            attempt.progress().markMaybeSent();
        }
        return new MonitoredRequest(message, attempt.progress());
    }

    /** Records when the connector reads the request body, and whether the body's publisher fails. */
    private static final class MonitoredRequest extends ClientHttpRequestDecorator {
        private final RequestProgress progress;

        MonitoredRequest(ClientHttpRequest request, RequestProgress progress) {
            super(request);
            this.progress = progress;
        }

        private <T> Flux<T> monitor(Publisher<T> body) {
            return Flux.from(body)
                    .doOnNext(data -> progress.markBodyRead(false))
                    .doOnError(progress::markBodyFailed);
        }

        /** A {@code Mono} must stay one, because connectors send its single buffer with a length and not in chunks. */
        @Override
        public Mono<Void> writeWith(Publisher<? extends DataBuffer> body) {
            return super.writeWith(body instanceof Mono ? Mono.fromDirect(monitor(body)) : monitor(body));
        }

        @Override
        public Mono<Void> writeAndFlushWith(Publisher<? extends Publisher<? extends DataBuffer>> body) {
            return super.writeAndFlushWith(monitor(body));
        }
    }
}
