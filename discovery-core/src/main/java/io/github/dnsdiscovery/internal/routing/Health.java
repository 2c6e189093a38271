package io.github.dnsdiscovery.internal.routing;

import java.util.Locale;

/**
 * The states of an address; {@link AddressHealth#observe} leads from one to the next. New connections avoid all but the
 * first. In any of them, the connections to an address that has {@linkplain RouteTable#hasDeparted departed} drain.
 */
enum Health {
    WELL,
    /** It takes connections and fails their calls. New ones come here before any state below, and open ones stay. */
    SICK,
    /** A connect got no answer while it was heard. Open connections stay, and sessions open no later priority. */
    CROWDED,
    /** Its host is alive, and it restarts or stops gracefully. Open connections drain if there is another, and are never cut. */
    REFUSING,
    /** A connect got no answer, and nothing was heard meanwhile. Open connections stay. */
    IN_DOUBT,
    /** Nor did two probes. Open connections are cut, if DNS has dropped it or another address answers. */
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
