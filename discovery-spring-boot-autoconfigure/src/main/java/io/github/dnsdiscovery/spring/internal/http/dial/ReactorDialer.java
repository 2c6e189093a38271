package io.github.dnsdiscovery.spring.internal.http.dial;

import io.github.dnsdiscovery.spring.internal.http.call.Attempt;
import io.github.dnsdiscovery.spring.internal.http.call.CallLease;
import io.github.dnsdiscovery.spring.internal.reflection.PrivateFields;
import io.netty.channel.Channel;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.SocketAddress;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.springframework.http.HttpMethod;
import org.springframework.http.client.ClientHttpRequest;
import org.springframework.http.client.ClientHttpRequestFactory;
import reactor.netty.ChannelPipelineConfigurer;
import reactor.netty.ConnectionObserver;
import reactor.netty.http.client.HttpClient;
import reactor.netty.http.client.HttpClientConfig;
import reactor.netty.transport.AddressUtils;
import reactor.netty.transport.ProxyProvider;

/**
 * Makes Reactor Netty connect to an attempt's address. The request keeps the URL with the server name, so that TLS and
 * redirects go by that name, and the client gets a {@link PinnedResolver} that resolves the name to the address.
 * Each step of configuring a client copies it, so an instance holds the configured client for one server.
 */
final class ReactorDialer {
    private final HttpClient original;
    private final @Nullable ProxyProvider proxy;
    private final String name;

    /** Reactor Netty can dispose of pools only by the host and port of the URL, whichever address they lead to. */
    private final InetSocketAddress host;

    private final HttpClient pinned;

    private ReactorDialer(HttpClient original, @Nullable ProxyProvider proxy, String name, InetSocketAddress address) {
        this.original = original;
        this.proxy = proxy;
        this.host = AddressUtils.createUnresolved(name, address.getPort());
        this.name = name;
        HttpClient direct =
                proxy == null ? original : original.noProxy().doOnChannelInit(new RedirectProxyConfigurer(proxy));
        this.pinned = ReactorCall.withCallbacks(
                direct.resolver(new PinnedResolver(name, address, direct.configuration(), proxy)));
    }

    /**
     * Returns null if Reactor Netty's client cannot be reached inside Spring's request, which then gets a rewritten
     * URL.
     */
    static @Nullable ClientHttpRequest createRequest(
            ClientHttpRequestFactory factory, ServerCache<ReactorDialer> dialers, Attempt attempt, HttpMethod method)
            throws IOException {
        ClientHttpRequest request = factory.createRequest(attempt.namedUri(), method);
        HttpClient original = PrivateFields.get(request, "httpClient", HttpClient.class);
        if (original == null) {
            return null;
        }
        PrivateFields.set(request, "httpClient", clientFor(original, dialers, attempt));
        return request;
    }

    /** Returns a copy of the client for one attempt, or the client itself if the request goes through a proxy. */
    @SuppressWarnings("ReferenceEquality") // Another instance of the client or proxy may have other settings.
    static HttpClient clientFor(HttpClient original, ServerCache<ReactorDialer> dialers, Attempt attempt) {
        ProxyProvider proxy = proxyOf(original.configuration());
        InetSocketAddress address = attempt.route().address();
        if (proxy != null && proxy.shouldProxy(address)) {
            return original;
        }
        ReactorCall call = new ReactorCall(attempt);
        CallLease lease = call.lease();
        String name = attempt.serverName();
        ReactorDialer dialer = dialers.get(lease);
        if (dialer == null || dialer.original != original || dialer.proxy != proxy || !dialer.name.equals(name)) {
            dialer = new ReactorDialer(original, proxy, name, address);
            dialers.put(lease, dialer);
        }
        InetSocketAddress host = dialer.host;
        lease.usesPool(original.configuration().connectionProvider(), host, provider -> provider.disposeWhen(host));
        return dialer.pinned.mapConnect(call::monitor);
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
