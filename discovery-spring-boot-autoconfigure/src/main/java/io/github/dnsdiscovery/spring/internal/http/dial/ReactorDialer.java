package io.github.dnsdiscovery.spring.internal.http.dial;

import io.github.dnsdiscovery.spring.internal.http.call.Attempt;
import io.github.dnsdiscovery.spring.internal.http.call.CallLease;
import io.github.dnsdiscovery.spring.internal.reflection.PrivateFields;
import io.netty.channel.Channel;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.SocketAddress;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.springframework.http.HttpMethod;
import org.springframework.http.client.ClientHttpRequest;
import org.springframework.http.client.ClientHttpRequestFactory;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Sinks;
import reactor.netty.ChannelPipelineConfigurer;
import reactor.netty.Connection;
import reactor.netty.ConnectionObserver;
import reactor.netty.http.client.HttpClient;
import reactor.netty.http.client.HttpClientConfig;
import reactor.netty.transport.AddressUtils;
import reactor.netty.transport.ProxyProvider;

/**
 * Makes Reactor Netty connect to an attempt's address. The request keeps the URL with the server name, so that TLS and
 * redirects go by that name, and the client gets a {@link PinnedResolver} that resolves the name to the address.
 */
final class ReactorDialer {
    private ReactorDialer() {}

    /**
     * Returns null if Reactor Netty's client cannot be reached inside Spring's request, which then gets a rewritten
     * URL.
     */
    static @Nullable ClientHttpRequest createRequest(
            ClientHttpRequestFactory factory, Attempt attempt, HttpMethod method) throws IOException {
        ClientHttpRequest request = factory.createRequest(attempt.namedUri(), method);
        HttpClient original = PrivateFields.get(request, "httpClient", HttpClient.class);
        if (original == null) {
            return null;
        }
        PrivateFields.set(request, "httpClient", clientFor(original, attempt));
        return request;
    }

    /** Returns a copy of the client for one attempt, or the client itself if the request goes through a proxy. */
    static HttpClient clientFor(HttpClient original, Attempt attempt) {
        ProxyProvider proxy = proxyOf(original.configuration());
        InetSocketAddress address = attempt.route().address();
        if (proxy != null && proxy.shouldProxy(address)) {
            return original;
        }
        AtomicBoolean redirected = new AtomicBoolean();
        // Every normal response cancels this signal. It is not a future, because cancelling one creates an exception.
        Sinks.Empty<Connection> abortSignal = Sinks.empty();
        attempt.progress().markUnsent();
        CallLease lease = attempt.openLease(
                failure -> redirected.get(),
                () -> !redirected.get()
                        && abortSignal.tryEmitError(attempt.abortFailure()).isSuccess());
        // Reactor Netty can dispose of pools only by the host and port of the URL, whichever address they lead to.
        InetSocketAddress host = AddressUtils.createUnresolved(attempt.serverName(), address.getPort());
        lease.usesPool(original.configuration().connectionProvider(), host, provider -> provider.disposeWhen(host));
        HttpClient direct =
                proxy == null ? original : original.noProxy().doOnChannelInit(new RedirectProxyConfigurer(proxy));
        return direct.resolver(new PinnedResolver(attempt.serverName(), address, direct.configuration(), proxy))
                .doOnRequest((request, connection) -> attempt.progress().markMaybeSent())
                .doAfterRequest((request, connection) -> attempt.progress().markSent())
                .doOnRedirect((response, connection) -> {
                    redirected.set(true);
                    lease.setFollowingRedirect(true);
                })
                .doOnResponse((response, connection) -> {
                    lease.setFollowingRedirect(false);
                    if (address.equals(connection.channel().remoteAddress())) {
                        lease.responseComesFromAddress(() -> {
                            var unused = connection.channel().close();
                        });
                    }
                })
                .mapConnect(exchange ->
                        Mono.firstWithSignal(retryIfPoolDisposed(exchange, redirected), abortSignal.asMono()));
    }

    /**
     * A request that waits for a connection fails when its pool is disposed of. Unless it was redirected, it has sent
     * nothing, so it subscribes again and gets a new pool. The exception is matched by name because its package differs
     * between versions.
     */
    private static Mono<Connection> retryIfPoolDisposed(Mono<? extends Connection> exchange, AtomicBoolean redirected) {
        return Mono.<Connection>from(exchange)
                .onErrorResume(
                        failure -> !redirected.get()
                                && failure.getClass().getSimpleName().equals("PoolShutdownException"),
                        failure -> retryIfPoolDisposed(exchange, redirected));
    }

    private static @Nullable ProxyProvider proxyOf(HttpClientConfig config) {
        Supplier<ProxyProvider> supplier = config.proxyProviderSupplier();
        if (config.proxyProvider() == null && supplier != null) {
            return supplier.get();
        }
        return config.proxyProvider();
    }

    /**
     * A client that has a proxy resolves each exempt host through the JVM, and ignores its resolver. So the proxy is
     * removed from the client, and this class adds it again for a redirect to a host that is not exempt.
     */
    private record RedirectProxyConfigurer(ProxyProvider proxy) implements ChannelPipelineConfigurer {
        @Override
        public void onChannelInit(ConnectionObserver observer, Channel channel, @Nullable SocketAddress remote) {
            if (remote != null && proxy.shouldProxy(remote)) {
                proxy.addProxyHandler(channel);
            }
        }
    }
}
