package io.github.dnsdiscovery.spring.internal.redis;

import org.jspecify.annotations.Nullable;

/**
 * What all connections of one {@code LettuceConnectionFactory} share.
 *
 * @param serviceName the name of the first service that the factory names
 * @param refresher is null unless the factory is for a cluster
 */
record FactoryContext(
        String serviceName,
        RedisDialer dialer,
        ServerQueries queries,
        ScanCursors cursors,
        DisconnectedPolicy disconnectedPolicy,
        @Nullable TopologyRefresher refresher) {}
