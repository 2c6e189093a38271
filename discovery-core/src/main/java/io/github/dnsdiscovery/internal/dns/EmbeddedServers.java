package io.github.dnsdiscovery.internal.dns;

import java.net.InetSocketAddress;
import java.util.Collections;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;

/**
 * The name servers that run inside this application. An embedded server replaces all of DNS, as in a test, so a name
 * in a service's URI that it lacks is not passed on to the JVM's resolver.
 */
public final class EmbeddedServers {

    private static final Set<InetSocketAddress> RUNNING = ConcurrentHashMap.newKeySet();

    private EmbeddedServers() {}

    public static void add(InetSocketAddress address) {
        RUNNING.add(address);
    }

    public static void remove(InetSocketAddress address) {
        RUNNING.remove(address);
    }

    public static boolean containsAny(List<InetSocketAddress> addresses) {
        return !Collections.disjoint(RUNNING, addresses);
    }
}
