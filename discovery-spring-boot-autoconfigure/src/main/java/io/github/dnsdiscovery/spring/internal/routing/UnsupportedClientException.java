package io.github.dnsdiscovery.spring.internal.routing;

import io.github.dnsdiscovery.DiscoveryException;

/**
 * Thrown when a client is configured with {@code NAME.discovered}, but its connections cannot be routed to the service.
 */
public final class UnsupportedClientException extends DiscoveryException {
    /** The action for a HikariCP pool that connects before it becomes a bean. */
    public static final String EAGER_POOL_ACTION =
            "Leave setDriverClassName out of the HikariConfig, or make that a bean.";

    private static final long serialVersionUID = 1L;

    private final String description;
    private final String action;

    public UnsupportedClientException(String client, String service, String action) {
        this(
                client + " cannot follow " + service + ".discovered.",
                action + " Alternatively, bind the hosts once at start-up with ${discovered." + service + ".hosts}.");
    }

    private UnsupportedClientException(String description, String action) {
        super(description + " " + action);
        this.description = description;
        this.action = action;
    }

    public String description() {
        return description;
    }

    public String action() {
        return action;
    }
}
