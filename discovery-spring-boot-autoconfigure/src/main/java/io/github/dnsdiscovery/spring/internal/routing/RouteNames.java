package io.github.dnsdiscovery.spring.internal.routing;

import io.github.dnsdiscovery.Route;
import java.net.InetAddress;
import java.net.UnknownHostException;
import org.jspecify.annotations.Nullable;

/** Helps to choose the host in the URL of a client that resolves that host by itself, through the JVM. */
public final class RouteNames {
    private RouteNames() {}

    /** Returns the full name under which DNS lists the route's address, or else the endpoint's host. */
    public static String dnsName(Route route) {
        return route.endpoint()
                .attributes()
                .getOrDefault("hostname", route.endpoint().host());
    }

    /**
     * Returns whether the route's server name is its {@link #dnsName}, with or without the search domain. It is false
     * if {@code server-name} sets a different name.
     */
    public static boolean serverNameIsDnsName(Route route) {
        String prefix = route.serverName() + ".";
        return (dnsName(route) + ".").regionMatches(true, 0, prefix, 0, prefix.length());
    }

    /**
     * Returns the address that the JVM resolves the name to, or null if the name is unknown. The call blocks as the
     * client's own lookup would, and the client's lookup is then served from the JVM's cache.
     */
    public static @Nullable InetAddress jvmAddressOf(String name) {
        try {
            return InetAddress.getByName(name);
        } catch (UnknownHostException unknown) {
            return null;
        }
    }
}
