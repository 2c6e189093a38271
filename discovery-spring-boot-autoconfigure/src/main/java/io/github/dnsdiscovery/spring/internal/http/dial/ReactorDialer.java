package io.github.dnsdiscovery.spring.internal.http.dial;

import io.github.dnsdiscovery.spring.internal.http.call.Attempt;
import io.github.dnsdiscovery.spring.internal.http.call.Attempt.Progress;
import io.github.dnsdiscovery.spring.internal.http.call.CallLease;
import io.github.dnsdiscovery.spring.internal.reflection.PrivateFields;
import io.netty.channel.Channel;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.SocketAddress;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.springframework.http.HttpMethod;
import org.springframework.http.client.ClientHttpRequest;
import org.springframework.http.client.ClientHttpRequestFactory;
import reactor.core.publisher.Mono;
import reactor.netty.ChannelPipelineConfigurer;
import reactor.netty.Connection;
import reactor.netty.ConnectionObserver;
import reactor.netty.http.client.HttpClient;
import reactor.netty.http.client.HttpClientConfig;
import reactor.netty.transport.AddressUtils;
import reactor.netty.transport.ProxyProvider;

/** Gives Reactor Netty the URL with the name, which its redirects start from, and a resolver that has the address for it. */
final class ReactorDialer {
    private ReactorDialer() {}

    static @Nullable ClientHttpRequest request(ClientHttpRequestFactory factory, Attempt attempt, HttpMethod method)
            throws IOException {
        ClientHttpRequest request = factory.createRequest(attempt.namedUri(), method);
        HttpClient original = PrivateFields.get(request, "httpClient", HttpClient.class);
        if (original == null) {
            return null;
        }
        PrivateFields.set(request, "httpClient", dialling(original, attempt));
        return request;
    }

    static HttpClient dialling(HttpClient original, Attempt attempt) {
        ProxyProvider proxy = proxyOf(original.configuration());
        InetSocketAddress address = attempt.route().address();
        if (proxy != null && proxy.shouldProxy(address)) {
            return original;
        }
        AtomicBoolean redirected = new AtomicBoolean();
        CompletableFuture<Boolean> aborted = new CompletableFuture<>();
        attempt.reached(Progress.UNSENT);
        CallLease lease = attempt.watch(failure -> redirected.get(), () -> !redirected.get() && aborted.complete(true));
        // Reactor Netty can dispose of pools only by the host and port of the URL, whichever address they lead to.
        InetSocketAddress host = AddressUtils.createUnresolved(attempt.name(), address.getPort());
        lease.usesPool(original.configuration().connectionProvider(), host, provider -> provider.disposeWhen(host));
        HttpClient direct = proxy == null ? original : original.noProxy().doOnChannelInit(new ProxyForOthers(proxy));
        return direct.resolver(new PinnedResolver(attempt.name(), address, direct.configuration(), proxy))
                .doOnRequest((request, connection) -> attempt.reached(Progress.UNKNOWN))
                .doAfterRequest((request, connection) -> attempt.reached(Progress.SENT))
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
                .mapConnect(exchange -> Mono.firstWithSignal(
                        outlastingItsPool(exchange, redirected),
                        Mono.fromFuture(aborted)
                                .flatMap(dead -> Mono.error(
                                        new IOException("The server " + attempt.route() + " has gone silent")))));
    }

    /**
     * A request that waits for a connection fails when its pool is disposed of. Unless it was redirected, it has sent nothing,
     * and gets a new pool when it asks again. The exception's package differs between versions.
     */
    private static Mono<Connection> outlastingItsPool(Mono<? extends Connection> exchange, AtomicBoolean redirected) {
        return Mono.<Connection>from(exchange)
                .onErrorResume(
                        failure -> !redirected.get()
                                && failure.getClass().getSimpleName().equals("PoolShutdownException"),
                        failure -> outlastingItsPool(exchange, redirected));
    }

    private static @Nullable ProxyProvider proxyOf(HttpClientConfig settings) {
        Supplier<ProxyProvider> supplier = settings.proxyProviderSupplier();
        return settings.proxyProvider() != null || supplier == null ? settings.proxyProvider() : supplier.get();
    }

    /** A client that has a proxy asks the JVM for each exempt name, past any resolver. So it loses the proxy, and its redirects get it back. */
    private record ProxyForOthers(ProxyProvider proxy) implements ChannelPipelineConfigurer {
        @Override
        public void onChannelInit(ConnectionObserver observer, Channel channel, @Nullable SocketAddress remote) {
            if (remote != null && proxy.shouldProxy(remote)) {
                proxy.addProxyHandler(channel);
            }
        }
    }
}
