package io.github.dnsdiscovery.spring.internal.redis;

import org.jspecify.annotations.Nullable;

/**
 * What all connections of one {@code LettuceConnectionFactory} share.
 *
 * @param refresher is null unless the factory is for a cluster
 */
record FactoryContext(
        RedisDialer dialer,
        ServerQueries queries,
        ScanCursors cursors,
        DisconnectedPolicy disconnectedPolicy,
        @Nullable TopologyRefresher refresher) {}
