package io.github.dnsdiscovery.spring.internal.mongodb;

import com.mongodb.ServerAddress;
import com.mongodb.connection.ClusterDescription;
import com.mongodb.connection.ClusterId;
import com.mongodb.connection.ClusterType;
import com.mongodb.connection.ServerDescription;
import com.mongodb.event.ClusterClosedEvent;
import com.mongodb.event.ClusterDescriptionChangedEvent;
import com.mongodb.event.ClusterListener;
import io.github.dnsdiscovery.DiscoveredEndpoint;
import io.github.dnsdiscovery.DiscoveredService;
import io.github.dnsdiscovery.EndpointChange;
import io.github.dnsdiscovery.internal.spi.ClientRouter;
import io.github.dnsdiscovery.internal.starter.SafeText;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.WeakHashMap;
import java.util.function.Consumer;
import org.slf4j.LoggerFactory;

/**
 * Warns when the SRV records drop the last member that a client knows of a replica set. The driver reads those records
 * only once for a replica set, and learns of new members only from the members that it already knows.
 */
final class ReplicaSetMembersListener implements ClusterListener {

    /** The change that was last warned of, by service. An application may have several clients of one service. */
    private static final Map<DiscoveredService, EndpointChange> LAST_WARNED =
            Collections.synchronizedMap(new WeakHashMap<>());

    private final DiscoveredService service;
    private final Consumer<EndpointChange> changeListener = this::onEndpointsChanged;

    /** One settings object, and therefore one listener, can serve several clients. */
    private final Map<ClusterId, ClusterDescription> replicaSets = new HashMap<>();

    ReplicaSetMembersListener(DiscoveredService service) {
        this.service = service;
    }

    @Override
    public synchronized void clusterDescriptionChanged(ClusterDescriptionChangedEvent event) {
        ClusterDescription cluster = event.getNewDescription();
        if (cluster.getType() != ClusterType.REPLICA_SET) {
            return;
        }
        if (replicaSets.isEmpty()) {
            service.addListener(changeListener);
        }
        replicaSets.put(event.getClusterId(), cluster);
        if (hasUsableMember(event.getPreviousDescription()) && !hasUsableMember(cluster)) {
            // No lookup is scheduled for a replica set. A member that was removed from the set but still runs causes no
            // connection failure either, so nothing else would have the SRV records read again.
            ClientRouter.of(service).announcedHosts().requestRescan();
        }
    }

    @Override
    public synchronized void clusterClosed(ClusterClosedEvent event) {
        if (replicaSets.remove(event.getClusterId()) != null && replicaSets.isEmpty()) {
            service.removeListener(changeListener);
        }
    }

    private static boolean hasUsableMember(ClusterDescription cluster) {
        return cluster.getServerDescriptions().stream().anyMatch(member -> member.isPrimary() || member.isSecondary());
    }

    /**
     * The records must have listed a known member before the change. If they never did, they hold aliases of the members,
     * and a comparison of names shows nothing.
     */
    private synchronized void onEndpointsChanged(EndpointChange change) {
        for (ClusterDescription cluster : replicaSets.values()) {
            List<ServerAddress> members = cluster.getServerDescriptions().stream()
                    .map(ServerDescription::getAddress)
                    .toList();
            if (!change.current().isEmpty()
                    && listsAny(change.previous(), members)
                    && !listsAny(change.current(), members)
                    && !change.equals(LAST_WARNED.put(service, change))) {
                warn(members, change.current(), hasUsableMember(cluster));
            }
        }
    }

    private static boolean listsAny(List<DiscoveredEndpoint> endpoints, List<ServerAddress> members) {
        return endpoints.stream()
                .anyMatch(endpoint -> members.contains(new ServerAddress(endpoint.host(), endpoint.port())));
    }

    private void warn(List<ServerAddress> members, List<DiscoveredEndpoint> listed, boolean stillConnected) {
        LoggerFactory.getLogger(ReplicaSetMembersListener.class)
                .warn(
                        "Service {}: none of the replica set members that the MongoDB driver knows {} is in DNS any more. DNS lists {}. The driver learns of new members only from the known ones, and cannot follow this change. {}",
                        service.name(),
                        SafeText.printable(members.toString()),
                        listed.stream().map(DiscoveredEndpoint::hostAndPort).toList(),
                        stillConnected
                                ? "Operations still go to the known members. Restart the application, unless the new hosts are about to join the same replica set."
                                : "No known member is usable, so operations will fail. Restart the application.");
    }
}
