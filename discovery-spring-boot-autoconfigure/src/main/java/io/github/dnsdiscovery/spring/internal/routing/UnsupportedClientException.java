package io.github.dnsdiscovery.spring.internal.routing;

import io.github.dnsdiscovery.DiscoveryException;

/** A client's settings name a service, and that client cannot follow it. */
public final class UnsupportedClientException extends DiscoveryException {
    public static final String EAGER_POOL_CURE =
            "Leave setDriverClassName out of the HikariConfig, or make that a bean.";

    private static final long serialVersionUID = 1L;

    public UnsupportedClientException(String client, String service, String cure) {
        super(client + " cannot follow " + service + ".discovered. " + cure
                + " Or bind the hosts once, with ${discovered." + service + ".hosts}.");
    }
}
