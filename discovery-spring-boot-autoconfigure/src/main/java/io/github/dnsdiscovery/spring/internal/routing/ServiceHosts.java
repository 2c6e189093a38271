package io.github.dnsdiscovery.spring.internal.routing;

import io.github.dnsdiscovery.DiscoveredService;
import io.github.dnsdiscovery.spring.DiscoveredServices;
import org.jspecify.annotations.Nullable;

/** The hosts that stand for a service in a client's settings. */
public final class ServiceHosts {
    private static final String SUFFIX = ".discovered";

    private ServiceHosts() {}

    /** The NAME of {@code NAME.discovered}; null for any other host. */
    public static @Nullable String nameIn(String host) {
        int end = host.length() - (host.endsWith(".") ? 1 : 0) - SUFFIX.length();
        return end > 0 && host.regionMatches(true, end, SUFFIX, 0, SUFFIX.length()) ? host.substring(0, end) : null;
    }

    /**
     * The service of {@code NAME.discovered}; null for any other host.
     *
     * @throws DiscoveryException if NAME is not declared
     */
    public static @Nullable DiscoveredService named(String host, DiscoveredServices services) {
        String name = nameIn(host);
        return name == null ? null : services.get(name);
    }

    /** With brackets around an IPv6 address. */
    public static String inUri(String host) {
        return host.indexOf(':') < 0 ? host : "[" + host + "]";
    }
}
