package io.github.dnsdiscovery.spring.internal.http.dial;

import io.github.dnsdiscovery.spring.internal.reflection.PrivateFields;
import java.io.IOException;
import java.net.InetSocketAddress;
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

/** Apache's client does not ask its resolver about a target that has an address, so this does. */
record ApacheResolverCheck(DnsResolver resolver, HttpRoutePlanner planner) {
    /** From 5.5 on. */
    private static final boolean TAKES_PORT =
            ClassUtils.hasMethod(DnsResolver.class, "resolve", String.class, int.class);

    /** Null for a wrapped client or connection manager, whose resolver is out of reach. */
    static @Nullable ApacheResolverCheck of(CloseableHttpClient client) {
        HttpRoutePlanner planner = PrivateFields.get(client, "routePlanner", HttpRoutePlanner.class);
        return Optional.ofNullable(PrivateFields.get(client, "connManager", Object.class))
                .map(manager -> PrivateFields.get(manager, "connectionOperator", Object.class))
                .map(operator -> PrivateFields.get(operator, "dnsResolver", DnsResolver.class))
                .map(resolver -> planner == null ? null : new ApacheResolverCheck(resolver, planner))
                .orElse(null);
    }

    void check(HttpHost target, HttpRequest request, HttpContext context) throws IOException {
        if (resolver.getClass() == SystemDefaultDnsResolver.class || isProxied(target, request, context)) {
            return;
        }
        String literal = target.getAddress().getHostAddress();
        int port = target.getPort();
        var unused = ResolverCheck.passed(
                new InetSocketAddress(target.getAddress(), port),
                TAKES_PORT
                        ? resolver.resolve(literal, port)
                        : Stream.of(resolver.resolve(literal))
                                .map(found -> new InetSocketAddress(found, port))
                                .toList());
    }

    /** Then the client dials the proxy, and asks about that by itself. */
    private boolean isProxied(HttpHost target, HttpRequest request, HttpContext context) throws IOException {
        try {
            return planner.determineRoute(target, request, context).getProxyHost() != null;
        } catch (HttpException e) {
            throw new ClientProtocolException(e.getMessage(), e);
        }
    }
}
