package io.github.dnsdiscovery.spring.internal.routing;

import io.github.dnsdiscovery.DiscoveryException;

/**
 * Thrown when a client is configured with {@code NAME.discovered}, but its connections cannot be routed to the service.
 */
public final class UnsupportedClientException extends DiscoveryException {
    /** The action for a HikariCP pool that connects before it becomes a bean. */
    public static final String EAGER_POOL_CURE =
            "Leave setDriverClassName out of the HikariConfig, or make that a bean.";

    private static final long serialVersionUID = 1L;

    public UnsupportedClientException(String client, String service, String action) {
        super(client + " cannot follow " + service + ".discovered. " + action
                + " Or bind the hosts once, with ${discovered." + service + ".hosts}.");
    }
}
