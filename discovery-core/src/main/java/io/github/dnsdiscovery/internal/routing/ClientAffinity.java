package io.github.dnsdiscovery.internal.routing;

import io.github.dnsdiscovery.internal.health.HostSet;
import io.github.dnsdiscovery.internal.selection.EndpointAddress;
import io.github.dnsdiscovery.internal.selection.FailoverPolicy;
import io.github.dnsdiscovery.internal.selection.Health;
import io.github.dnsdiscovery.internal.selection.Selection;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;

/** A client's failover policy, and for a sticky client the one address that all its connections go to. */
final class ClientAffinity {

    static final ClientAffinity PER_CALL = new ClientAffinity(FailoverPolicy.PER_CALL, false);
    static final ClientAffinity PER_CONNECTION = new ClientAffinity(FailoverPolicy.PER_CONNECTION, false);
    static final ClientAffinity PRIMARY_ONLY = new ClientAffinity(FailoverPolicy.PRIMARY_ONLY, false);

    final FailoverPolicy policy;
    private final boolean sticky;
    private final AtomicReference<@Nullable String> stickyKey = new AtomicReference<>();

    private ClientAffinity(FailoverPolicy policy, boolean sticky) {
        this.policy = policy;
        this.sticky = sticky;
    }

    static ClientAffinity sticky() {
        return new ClientAffinity(FailoverPolicy.PRIMARY_ONLY, true);
    }

    /** Returns the sticky address if there is one and it is selected, and otherwise the address that was drawn. */
    EndpointAddress choose(EndpointAddress drawn, Selection selection, HostSet hosts) {
        if (!sticky) {
            return drawn;
        }
        String key = stickyKey.updateAndGet(
                current -> current != null && staysSticky(current, selection, hosts) ? current : drawn.key());
        return selection.selected().stream()
                .filter(selected -> selected.key().equals(key))
                .findFirst()
                .orElse(drawn);
    }

    /** One connect that timed out must not move the connections that still work, so their address stays the sticky one. */
    private static boolean staysSticky(String key, Selection selection, HostSet hosts) {
        if (selection.isSelected(key)) {
            return true;
        }
        Health health = selection.healthOf(key);
        return (health == Health.DEGRADED || health == Health.SUSPECT)
                && selection.isListed(key)
                && !selection.isSuperseded(key)
                && hosts.hasConnections(key);
    }

    /** Returns whether a connection to this address should move, because the sticky address is another and is healthy. */
    boolean isViolatedBy(String key, Selection selection) {
        String current = stickyKey.get();
        return current != null
                && !current.equals(key)
                && selection.isSelected(current)
                && selection.healthOf(current) == Health.HEALTHY;
    }
}
