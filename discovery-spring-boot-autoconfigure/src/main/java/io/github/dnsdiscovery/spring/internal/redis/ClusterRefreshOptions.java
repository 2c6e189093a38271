package io.github.dnsdiscovery.spring.internal.redis;

import io.lettuce.core.ClientOptions;
import io.lettuce.core.cluster.ClusterClientOptions;
import io.lettuce.core.cluster.ClusterTopologyRefreshOptions;
import io.lettuce.core.cluster.models.partitions.RedisClusterNode;
import java.util.function.Predicate;

/**
 * The application's options for a cluster's topology, except that the {@link TopologyRefresher} decides which nodes its own
 * refreshes ask, and when Lettuce closes stale connections. Lettuce reads these options again for each refresh.
 */
final class ClusterRefreshOptions extends ClusterTopologyRefreshOptions {

    private final ClusterClientOptions applicationOptions;
    private final TopologyRefresher refresher;

    private ClusterRefreshOptions(ClusterClientOptions applicationOptions, TopologyRefresher refresher) {
        super(applicationOptions.getTopologyRefreshOptions());
        this.applicationOptions = applicationOptions;
        this.refresher = refresher;
    }

    /** Returns the client options that Lettuce gets in place of the application's. */
    static ClientOptions applyTo(ClientOptions options, TopologyRefresher refresher, DisconnectedPolicy policy) {
        // Spring converts the options of a single server in the same way.
        ClusterClientOptions forCluster = options instanceof ClusterClientOptions cluster
                ? cluster
                : ClusterClientOptions.builder(options).build();
        return new ClusterRefreshOptions(forCluster, refresher).toClientOptions(policy);
    }

    private ClientOptions toClientOptions(DisconnectedPolicy policy) {
        Predicate<RedisClusterNode> nodeFilter =
                applicationOptions.getNodeFilter().and(this::adjustAndFilter);
        return new ClusterClientOptions(policy.applyToCluster(applicationOptions)) {
            @Override
            public ClusterTopologyRefreshOptions getTopologyRefreshOptions() {
                return ClusterRefreshOptions.this;
            }

            @Override
            public boolean isCloseStaleConnections() {
                return ClusterRefreshOptions.this.isCloseStaleConnections();
            }

            @Override
            public Predicate<RedisClusterNode> getNodeFilter() {
                return nodeFilter;
            }

            /** Spring calls this to set {@code max-redirects}, and Lettuce's own implementation loses the replay filter. */
            @Override
            public ClusterClientOptions.Builder mutate() {
                ClusterClientOptions.Builder copy = super.mutate();
                copy.replayFilter(getReplayFilter());
                return copy;
            }
        };
    }

    /** The node filter is the only hook that sees a topology before it is in use, so it also adjusts the nodes. */
    private boolean adjustAndFilter(RedisClusterNode node) {
        ClusterTopology previous = refresher.topology();
        if (previous != null) {
            previous.carryOverSeedUri(node);
            if (super.useDynamicRefreshSources()) {
                previous.carryOverOffset(node);
            }
        }
        // A cluster goes on listing a replaced master. Lettuce closes the connection to it, and so sends its waiting
        // commands
        // to the new master, only if the node is missing from the topology.
        return !(refresher.isClosingStaleConnections() && ClusterTopology.isReplacedMaster(node));
    }

    @Override
    public boolean useDynamicRefreshSources() {
        return !refresher.isReadingSeeds() && super.useDynamicRefreshSources();
    }

    @Override
    public boolean isCloseStaleConnections() {
        return refresher.mayCloseStaleConnections();
    }
}
