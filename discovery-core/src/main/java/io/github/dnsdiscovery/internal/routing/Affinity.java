package io.github.dnsdiscovery.internal.routing;

import org.jspecify.annotations.Nullable;

/** How one kind of client chooses among the addresses. */
final class Affinity {

    /** A route for each call. */
    static final Affinity CALLS = new Affinity(false, false);

    /** Connections that last, spread over the selection. */
    static final Affinity SESSIONS = new Affinity(true, false);

    final boolean sessions;
    private final boolean sticky;
    private volatile @Nullable String kept;

    private Affinity(boolean sessions, boolean sticky) {
        this.sessions = sessions;
        this.sticky = sticky;
    }

    /** Connections that last, all to one address. */
    static Affinity oneAddress() {
        return new Affinity(true, true);
    }

    /** The address that it keeps to, if that is selected, and else the one that was drawn. */
    Candidate choose(Candidate drawn, RouteTable table, HealthBook book) {
        if (!sticky) {
            return drawn;
        }
        synchronized (this) {
            String home = kept;
            if (home == null || !(table.isSelected(home) || stillServes(book.addresses.get(home), table))) {
                kept = drawn.key();
            }
            return table.selected.stream()
                    .filter(selected -> selected.key().equals(kept))
                    .findFirst()
                    .orElse(drawn);
        }
    }

    /** One lost connect must not move the connections that work. */
    private static boolean stillServes(@Nullable AddressHealth address, RouteTable table) {
        return address != null
                && !address.connections.isEmpty()
                && !table.hasDeparted(address.candidate.key())
                && (address.state == Health.CROWDED || address.state == Health.IN_DOUBT);
    }

    /** Whether a connection belongs with the others, on another address. */
    boolean isAstray(String key, RouteTable table) {
        String home = kept;
        return home != null && !home.equals(key) && table.isSelected(home) && table.stateOf(home) == Health.WELL;
    }
}
