package io.github.dnsdiscovery.spring.internal.redis;

import static java.util.concurrent.CompletableFuture.completedFuture;
import static java.util.concurrent.CompletableFuture.failedFuture;

import io.github.dnsdiscovery.DiscoveredService;
import io.github.dnsdiscovery.internal.spi.ClientRoute;
import io.github.dnsdiscovery.internal.spi.ClientRouter;
import io.github.dnsdiscovery.spring.DiscoveredServices;
import io.github.dnsdiscovery.spring.internal.redis.RedisTarget.Kind;
import io.github.dnsdiscovery.spring.internal.routing.ServiceHosts;
import io.lettuce.core.RedisURI;
import io.lettuce.core.resource.SocketAddressResolver;
import io.netty.channel.Channel;
import io.netty.util.NetUtil;
import java.net.ConnectException;
import java.net.InetSocketAddress;
import java.net.SocketAddress;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;
import org.springframework.data.redis.connection.lettuce.LettuceConnectionFactory;

/**
 * Chooses the server for each channel of one factory. Lettuce first calls {@link #resolve}, which defers the choice, and
 * {@link RedisRoutedConnection} calls {@link #selectTarget} when the channel connects. Neither method blocks.
 */
final class RedisDialer extends SocketAddressResolver {

    private final LettuceConnectionFactory factory;

    private final DiscoveredServices services;

    /** The router of the first service that the factory names. It resolves the host names that servers announce. */
    private final ClientRouter firstRouter;

    /** Whether Lettuce asks the first service's server for its replicas, as a standalone factory with read-from does. */
    private final boolean discoversReplicas;

    private final SocketAddressResolver applicationResolver;
    private final ServerQueries queries;
    private final @Nullable TopologyRefresher refresher;

    private final Map<DiscoveredService, MasterAffinity> affinities = new ConcurrentHashMap<>();

    RedisDialer(
            LettuceConnectionFactory factory,
            DiscoveredServices services,
            List<DiscoveredService> namedServices,
            boolean discoversReplicas,
            SocketAddressResolver applicationResolver,
            ServerQueries queries,
            @Nullable TopologyRefresher refresher) {
        this.factory = factory;
        this.services = services;
        this.firstRouter = ClientRouter.of(namedServices.get(0));
        this.discoversReplicas = discoversReplicas;
        this.applicationResolver = applicationResolver;
        this.queries = queries;
        this.refresher = refresher;
        if (isStandalone()) {
            // Lettuce connects only on first use, but a router logs its unused standbys when its dialer is created.
            namedServices.forEach(service -> affinities.computeIfAbsent(service, MasterAffinity::new));
        }
    }

    @Override
    public SocketAddress resolve(RedisURI uri) {
        if (uri.getHost() != null && (discoversReplicas || ServiceHosts.nameIn(uri.getHost()) != null)) {
            return new DeferredAddress(uri);
        }
        return applicationResolver.resolve(uri);
    }

    /** Returns whether Lettuce also connects to servers that the service's own servers announce. */
    boolean connectsToAnnouncedServers() {
        return !isStandalone() || discoversReplicas;
    }

    /** Returns whether the target is a master that the Sentinels have named, and so none of the service's addresses. */
    boolean isNamedBySentinels(RedisTarget target) {
        return factory.isRedisSentinelAware() && target.route() == null;
    }

    private boolean isStandalone() {
        return refresher == null && !factory.isRedisSentinelAware();
    }

    /**
     * Chooses the server for a channel.
     *
     * @param requested what {@link #resolve} returned
     * @param isFirstConnect whether this is not a reconnect. Lettuce does not repeat a first connect that fails, so the
     *     address is probed beforehand if there is another
     * @param resolvesAnnouncedHosts false if the application has given Netty a resolver of its own
     */
    CompletableFuture<RedisTarget> selectTarget(
            SocketAddress requested, Channel channel, boolean isFirstConnect, boolean resolvesAnnouncedHosts) {
        return selectServer(requested, channel, isFirstConnect).thenCompose(target -> {
            if (!(target.address() instanceof InetSocketAddress server) || !server.isUnresolved()) {
                return completedFuture(target);
            }
            boolean isAnnounced = !(requested instanceof DeferredAddress) || target.kind() == Kind.REPLICA;
            if (isAnnounced && resolvesAnnouncedHosts) {
                return resolveAnnouncedHost(target, server, channel);
            }
            if (target.kind() == Kind.REPLICA) {
                return ServerQueries.runBlocking(() -> withAddress(target, resolveWithJvm(server), null));
            }
            return completedFuture(target);
        });
    }

    private CompletableFuture<RedisTarget> selectServer(
            SocketAddress requested, Channel channel, boolean isFirstConnect) {
        if (!(requested instanceof DeferredAddress deferred)) {
            if (refresher == null) {
                return completedFuture(new RedisTarget(requested, null, Kind.DIRECT));
            }
            return completedFuture(new RedisTarget(requested, refresher.seeds().routeOf(requested), Kind.CLUSTER_NODE));
        }
        DiscoveredService service = ServiceHosts.named(deferred.host, services);
        if (service == null) {
            return firstRouter.first().thenCompose(master -> selectReplica(deferred, ClientRoute.of(master)));
        }

        Duration timeout = Duration.ofMillis(channel.config().getConnectTimeoutMillis());
        if (isStandalone()) {
            return selectStandalone(affinities.computeIfAbsent(service, MasterAffinity::new), timeout, isFirstConnect);
        }
        ClientRouter router = ClientRouter.of(service);
        CompletableFuture<ClientRoute> seed = refresher == null
                ? SeedSelector.selectSentinel(router, deferred.port)
                : SeedSelector.selectSeed(router, deferred.port, refresher.topology());
        // If there is no such seed or its probe fails, any other will do. The dialer also explains why there is none.
        return seed.thenCompose(route -> targetFor(route, isFirstConnect))
                .exceptionallyCompose(failure -> router.failoverDialer()
                        .connectAsync(timeout, (route, unused) -> targetFor(ClientRoute.of(route), isFirstConnect)));
    }

    private CompletableFuture<RedisTarget> selectStandalone(
            MasterAffinity affinity, Duration timeout, boolean isFirstConnect) {
        return affinity.dialer()
                .connectAsync(
                        timeout,
                        (route, connectTimeout) -> tryStandalone(affinity, ClientRoute.of(route), isFirstConnect)
                                .thenApply(target -> target.withAffinity(affinity, connectTimeout)))
                .exceptionallyCompose(noAddressLeft -> {
                    // A replica that was skipped may have been promoted since, so it is asked for its role again.
                    if (affinity.forgetReplicas()) {
                        return selectStandalone(affinity, timeout, isFirstConnect);
                    }
                    return failedFuture(noAddressLeft);
                });
    }

    private CompletableFuture<RedisTarget> tryStandalone(
            MasterAffinity affinity, ClientRoute route, boolean isFirstConnect) {
        if (affinity.isKnownReplica(route)) {
            route.wrongRole();
            return failedFuture(new ConnectException(
                    "Service " + affinity.serviceName() + ": " + route + " was skipped because it is a replica."));
        }
        if (affinity.hasKnownReplicas() && !route.isSelected()) {
            // This may be the master that is down. A failed probe uses the addresses up, so the replicas are asked
            // again.
            return route.probe().thenCompose(reachable -> applyApplicationResolver(route));
        }
        return targetFor(route, isFirstConnect);
    }

    private CompletableFuture<RedisTarget> selectReplica(DeferredAddress known, ClientRoute master) {
        return queries.findReplica(known).thenCompose(replica -> {
            if (replica.isEmpty()) {
                return applyApplicationResolver(master);
            }
            return completedFuture(new RedisTarget(replica.get(), master, Kind.REPLICA));
        });
    }

    private CompletableFuture<RedisTarget> targetFor(ClientRoute route, boolean isFirstConnect) {
        return applyApplicationResolver(route).thenCompose(target -> {
            if (isFirstConnect && target.kind() == Kind.DIRECT && route.hasAlternative()) {
                return route.probe().thenApply(reachable -> target);
            }
            return completedFuture(target);
        });
    }

    /** The application's own resolver may map an endpoint to another host or port, as it may behind NAT. */
    private CompletableFuture<RedisTarget> applyApplicationResolver(ClientRoute route) {
        RedisTarget direct = new RedisTarget(route.address(), route, Kind.DIRECT);
        if (applicationResolver.getClass() == SocketAddressResolver.class) {
            return completedFuture(direct);
        }
        InetSocketAddress listed = InetSocketAddress.createUnresolved(
                route.endpoint().host(), route.endpoint().port());
        return ServerQueries.runBlocking(() -> {
            SocketAddress result =
                    applicationResolver.resolve(RedisURI.create(listed.getHostString(), listed.getPort()));
            if (result instanceof InetSocketAddress mapped
                    && !listed.equals(InetSocketAddress.createUnresolved(mapped.getHostString(), mapped.getPort()))) {
                return new RedisTarget(resolveWithJvm(mapped), route, Kind.MAPPED);
            }
            return direct;
        });
    }

    private CompletableFuture<RedisTarget> resolveAnnouncedHost(
            RedisTarget target, InetSocketAddress server, Channel channel) {
        String name = server.getHostString();
        if (NetUtil.isValidIpV4Address(name) || NetUtil.isValidIpV6Address(name)) {
            return completedFuture(withAddress(target, resolveWithJvm(server), null));
        }
        AnnouncedHost host = new AnnouncedHost(firstRouter.announcedHosts(), name, server.getPort());
        return host.resolveFor(channel).thenApply(address -> withAddress(target, address, host));
    }

    /** Only the resolved address shows whether a cluster's node is also a seed, so its route is looked up again. */
    private RedisTarget withAddress(RedisTarget target, InetSocketAddress address, @Nullable AnnouncedHost host) {
        ClientRoute route =
                refresher == null ? target.route() : refresher.seeds().routeOf(address);
        return new RedisTarget(address, route, target.kind(), null, null, host);
    }

    /** Blocks, unless the address is resolved already or its host is an IP address. */
    private static InetSocketAddress resolveWithJvm(InetSocketAddress address) {
        return address.isUnresolved() ? new InetSocketAddress(address.getHostString(), address.getPort()) : address;
    }
}
