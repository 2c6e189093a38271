package io.github.dnsdiscovery.spring.internal.http.dial;

import io.github.dnsdiscovery.spring.internal.reflection.PrivateFields;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.UnknownHostException;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.apache.hc.client5.http.ClientProtocolException;
import org.apache.hc.client5.http.DnsResolver;
import org.apache.hc.client5.http.SystemDefaultDnsResolver;
import org.apache.hc.client5.http.impl.classic.CloseableHttpClient;
import org.apache.hc.client5.http.routing.HttpRoutePlanner;
import org.apache.hc.core5.http.HttpException;
import org.apache.hc.core5.http.HttpHost;
import org.apache.hc.core5.http.HttpRequest;
import org.apache.hc.core5.http.protocol.HttpContext;
import org.jspecify.annotations.Nullable;
import org.springframework.util.ClassUtils;

/**
 * Performs the {@link ResolverCheck} for Apache's client, which does not ask its resolver about a target that has an
 * address.
 */
record ApacheResolverCheck(DnsResolver resolver, HttpRoutePlanner planner) {
    /** The resolver has a method that takes the port from HttpClient 5.5 on. */
    private static final boolean RESOLVER_TAKES_PORT =
            ClassUtils.hasMethod(DnsResolver.class, "resolve", String.class, int.class);

    /** Returns null for a wrapped client or connection manager, whose resolver cannot be reached. */
    static @Nullable ApacheResolverCheck of(CloseableHttpClient client) {
        HttpRoutePlanner planner = PrivateFields.get(client, "routePlanner", HttpRoutePlanner.class);
        if (planner == null) {
            return null;
        }
        return Optional.ofNullable(PrivateFields.get(client, "connManager", Object.class))
                .map(manager -> PrivateFields.get(manager, "connectionOperator", Object.class))
                .map(operator -> PrivateFields.get(operator, "dnsResolver", DnsResolver.class))
                .map(resolver -> new ApacheResolverCheck(resolver, planner))
                .orElse(null);
    }

    void check(HttpHost target, HttpRequest request, HttpContext context) throws IOException {
        if (resolver.getClass() == SystemDefaultDnsResolver.class || isProxied(target, request, context)) {
            return;
        }
        String literal = target.getAddress().getHostAddress();
        int port = target.getPort();
        ResolverCheck.requireAllowed(new InetSocketAddress(target.getAddress(), port), resolve(literal, port));
    }

    private List<InetSocketAddress> resolve(String host, int port) throws UnknownHostException {
        if (RESOLVER_TAKES_PORT) {
            return resolver.resolve(host, port);
        }
        return Stream.of(resolver.resolve(host))
                .map(address -> new InetSocketAddress(address, port))
                .toList();
    }

    /**
     * A request through a proxy needs no check here, because Apache connects to the proxy and asks its resolver about
     * that.
     */
    private boolean isProxied(HttpHost target, HttpRequest request, HttpContext context) throws IOException {
        try {
            return planner.determineRoute(target, request, context).getProxyHost() != null;
        } catch (HttpException e) {
            throw new ClientProtocolException(e.getMessage(), e);
        }
    }
}
