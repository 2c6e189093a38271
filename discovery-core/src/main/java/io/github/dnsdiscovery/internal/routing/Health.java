package io.github.dnsdiscovery.internal.routing;

import java.util.Locale;

/** The states of an address. {@link AddressHealth#observe} leads from one to the next. */
enum Health {
    WELL,
    /** It takes connections and fails their calls. */
    SICK,
    /** It takes no new connection, and answers on those that it has. */
    CROWDED,
    /** Its host is alive, and it restarts or stops gracefully. */
    REFUSING,
    /** A connect got no answer, and nothing was heard meanwhile. */
    IN_DOUBT,
    DEAD;

    boolean isOutOfReach() {
        return this != WELL && this != SICK;
    }

    boolean isSilent() {
        return this == IN_DOUBT || this == DEAD;
    }

    String label() {
        return name().toLowerCase(Locale.ROOT).replace('_', '-');
    }
}
