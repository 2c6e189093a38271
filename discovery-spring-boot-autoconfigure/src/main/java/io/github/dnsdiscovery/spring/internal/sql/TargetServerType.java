package io.github.dnsdiscovery.spring.internal.sql;

import io.github.dnsdiscovery.Dialer;
import io.github.dnsdiscovery.internal.spi.ClientRouter;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/**
 * The role that a PostgreSQL URL asks for with its option {@code targetServerType}. A driver gets one address at a time, so
 * it cannot choose among the servers by itself, and this type decides for both JDBC and R2DBC.
 */
public enum TargetServerType {
    ANY,
    PRIMARY,
    SECONDARY,
    PREFER_PRIMARY,
    PREFER_SECONDARY;

    public static final String OPTION = "targetServerType";

    /** Accepts the values of the JDBC and the R2DBC driver, and an empty string. Returns null for any other value. */
    public static @Nullable TargetServerType parse(String value) {
        return switch (value.toLowerCase(Locale.ROOT).replace("_", "")) {
            case "", "any" -> ANY;
            case "primary", "master" -> PRIMARY;
            case "secondary", "slave" -> SECONDARY;
            case "preferprimary" -> PREFER_PRIMARY;
            case "prefersecondary", "preferslave" -> PREFER_SECONDARY;
            default -> null;
        };
    }

    /** Returns the value as a URL spells it. */
    public String optionValue() {
        return switch (this) {
            case ANY -> "any";
            case PRIMARY -> "primary";
            case SECONDARY -> "secondary";
            case PREFER_PRIMARY -> "preferPrimary";
            case PREFER_SECONDARY -> "preferSecondary";
        };
    }

    /**
     * Returns the role to require in a first pass over the addresses, or null if this type is no preference. If no server
     * has that role, a second pass accepts any server.
     */
    public @Nullable TargetServerType preferredRole() {
        return switch (this) {
            case PREFER_PRIMARY -> PRIMARY;
            case PREFER_SECONDARY -> SECONDARY;
            default -> null;
        };
    }

    /**
     * Returns whether a connection should be replaced when its server refuses a write as read-only. DNS may still list both
     * servers after a switchover, and a new connection that requires a primary finds the one that accepts writes.
     */
    public boolean reconnectsWhenReadOnly() {
        return this == PRIMARY;
    }

    /**
     * Tells the router that its servers are databases, and returns the dialer for this type. That dialer fails over to a
     * later priority at once only if no write can reach a standby: a connection that requires a primary rejects any other
     * server at login, and one that asks for a secondary does not write.
     */
    public Dialer dialerFor(ClientRouter router) {
        router.markAsDatabase();
        return switch (this) {
            case PRIMARY, SECONDARY, PREFER_SECONDARY -> router.failoverDialer();
            case ANY, PREFER_PRIMARY -> router.dialer();
        };
    }
}
