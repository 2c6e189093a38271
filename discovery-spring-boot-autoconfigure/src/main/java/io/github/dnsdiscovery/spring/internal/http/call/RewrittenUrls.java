package io.github.dnsdiscovery.spring.internal.http.call;

import io.github.dnsdiscovery.DiscoveredService;
import io.github.dnsdiscovery.Route;
import io.github.dnsdiscovery.spring.internal.routing.RouteNames;
import java.net.InetAddress;
import java.net.URI;
import java.util.Collections;
import java.util.Set;
import java.util.WeakHashMap;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Writes the URL for a client that connects to the host in its URL and also sends that host as {@code Host}, such as
 * Feign or {@code HttpURLConnection}. The endpoints of a {@code dns://} service are addresses, and a server with several
 * sites cannot tell from an address which site is meant.
 */
public final class RewrittenUrls {
    private static final Logger LOG = LoggerFactory.getLogger(RewrittenUrls.class);

    private static final Set<DiscoveredService> WARNED_SERVICES =
            Collections.synchronizedSet(Collections.newSetFromMap(new WeakHashMap<>()));

    private RewrittenUrls() {}

    /**
     * Returns whether {@link Attempt#plainUri()} has an address in place of the name in a {@code dns://} URI. A name
     * with an underscore does not count, because {@link URI} takes no such host.
     */
    public static boolean lacksName(Attempt attempt) {
        if (attempt.usesTls()
                || !attempt.hasAddress()
                || !"dns".equals(attempt.service().scheme())) {
            return false;
        }
        String name = RouteNames.dnsName(attempt.route());
        return !name.equals(attempt.route().endpoint().host()) && name.indexOf('_') < 0;
    }

    /**
     * Returns the attempt's URL. If that {@linkplain #lacksName lacks the name}, this asks the JVM's resolver and may
     * block. The URL then gets the name if the JVM resolves it to an address that the call may use, and the attempt moves
     * to that address.
     */
    public static URI of(Attempt attempt) {
        if (!lacksName(attempt)) {
            return attempt.plainUri();
        }
        String name = nameToResolve(attempt.route());
        InetAddress resolved = RouteNames.jvmAddressOf(name);
        if (resolved != null && attempt.moveTo(resolved)) {
            return attempt.uriWithHost(name);
        }
        if (WARNED_SERVICES.add(attempt.service())) {
            LOG.warn(
                    "A request to service {} has the address {} as its Host header, because its HTTP client can only be given a URL, and the JVM {}. Requests are still sent, but a server with several sites may answer for the wrong one. To always send the name, use a RestClient or WebClient from Boot's builder on the JDK's, Apache's, Jetty's or Reactor Netty's client.",
                    attempt.service().name(),
                    attempt.ipAddress(),
                    resolved == null
                            ? "cannot resolve " + name
                            : "resolves " + name + " to " + resolved.getHostAddress()
                                    + ", which the service does not list or which has failed");
        }
        return attempt.plainUri();
    }

    /**
     * Returns the name for the URL. A configured {@code server-name} is never used, because it may resolve to another
     * server, and without TLS no certificate would reveal that.
     */
    private static String nameToResolve(Route route) {
        return RouteNames.serverNameIsDnsName(route) ? route.serverName() : RouteNames.dnsName(route);
    }
}
