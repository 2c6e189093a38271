package io.github.dnsdiscovery.spring.internal.redis;

import static java.util.Objects.requireNonNull;
import static java.util.concurrent.CompletableFuture.completedFuture;
import static java.util.concurrent.CompletableFuture.failedFuture;

import io.github.dnsdiscovery.DiscoveredService;
import io.github.dnsdiscovery.Route;
import io.github.dnsdiscovery.internal.spi.ClientRoute;
import io.github.dnsdiscovery.internal.spi.ClientRouter;
import io.github.dnsdiscovery.spring.DiscoveredServices;
import io.github.dnsdiscovery.spring.internal.routing.ServiceHosts;
import io.lettuce.core.RedisClient;
import io.lettuce.core.RedisException;
import io.lettuce.core.RedisURI;
import io.lettuce.core.api.StatefulRedisConnection;
import io.lettuce.core.resource.SocketAddressResolver;
import io.lettuce.core.sentinel.api.StatefulRedisSentinelConnection;
import io.netty.channel.Channel;
import io.netty.util.NetUtil;
import java.net.ConnectException;
import java.net.InetSocketAddress;
import java.net.SocketAddress;
import java.time.Duration;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ThreadLocalRandom;
import java.util.function.Predicate;
import java.util.function.Supplier;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import org.springframework.data.redis.connection.lettuce.LettuceConnectionFactory;
import reactor.core.scheduler.Schedulers;

/**
 * Decides where one factory's connections go. Lettuce's resolver must answer at once and, if it throws, is replaced by the
 * last address. So it gives a stand-in, and the channel asks again when it connects.
 */
final class RedisDialer extends SocketAddressResolver {

    private static final Pattern REPLICA = Pattern.compile("(?m)^slave\\d+:ip=([^,]+),port=(\\d+),state=online");

    /** How an address relates to the route whose departure ends its connections. */
    enum Kind {
        OWN,
        MAPPED,
        REPLICA,
        /** A cluster has announced it. It has a route if the service lists it too, but stays when that departs. */
        NODE
    }

    /** {@code timeout} is for the connect, in place of the channel's own. {@code host} is the name that gave the address, if any. */
    record Target(
            SocketAddress address,
            @Nullable Route route,
            Kind kind,
            @Nullable Duration timeout,
            @Nullable Roles roles,
            @Nullable AnnouncedHost host) {
        Target(SocketAddress address, @Nullable Route route, Kind kind) {
            this(address, route, kind, null, null, null);
        }
    }

    private static final class StandIn extends SocketAddress {
        private static final long serialVersionUID = 1L;
        final String host;
        final int port;

        StandIn(RedisURI uri) {
            this.host = uri.getHost();
            this.port = uri.getPort();
        }

        @Override
        public String toString() {
            return host;
        }
    }

    private final LettuceConnectionFactory factory;
    private final DiscoveredServices services;

    /** The first service that the factory names, which also resolves the host names that its servers announce. */
    private final DiscoveredService firstService;

    private final SocketAddressResolver applications;
    private final Map<ClientRouter, Roles> byService = new ConcurrentHashMap<>();

    /** The service whose replicas Lettuce finds by itself, under {@code read-from}. */
    private final @Nullable DiscoveredService replicated;

    private final @Nullable ClusterFollower cluster;

    RedisDialer(
            LettuceConnectionFactory factory,
            DiscoveredServices services,
            DiscoveredService firstService,
            SocketAddressResolver applications,
            @Nullable DiscoveredService replicated,
            @Nullable ClusterFollower cluster) {
        this.factory = factory;
        this.services = services;
        this.firstService = firstService;
        this.applications = applications;
        this.replicated = replicated;
        this.cluster = cluster;
    }

    @Override
    public SocketAddress resolve(RedisURI uri) {
        return uri.getHost() != null && (replicated != null || ServiceHosts.nameIn(uri.getHost()) != null)
                ? new StandIn(uri)
                : applications.resolve(uri);
    }

    /** Tells a service's router at start-up which kind of client it has, since Lettuce connects only on first use. */
    void prepare(DiscoveredService service) {
        if (isStandalone()) {
            var unused = rolesOf(ClientRouter.of(service));
        }
    }

    /** Whether Lettuce connects to servers that the service's own servers name. */
    boolean dialsAnnouncedServers() {
        return !isStandalone() || replicated != null;
    }

    private boolean isStandalone() {
        return cluster == null && !factory.isRedisSentinelAware();
    }

    private Roles rolesOf(ClientRouter router) {
        return byService.computeIfAbsent(router, Roles::new);
    }

    /**
     * {@code onlyTry} says that Lettuce will not try again, so a dead address must be found beforehand.
     * {@code resolvesNames} is false if the application has given Netty a resolver of its own.
     */
    CompletableFuture<Target> choose(SocketAddress asked, Channel channel, boolean onlyTry, boolean resolvesNames) {
        return chooseServer(asked, channel, onlyTry).thenCompose(target -> {
            if (!(target.address() instanceof InetSocketAddress server) || !server.isUnresolved()) {
                return completedFuture(target);
            }
            boolean isAnnounced = !(asked instanceof StandIn) || target.kind() == Kind.REPLICA;
            if (isAnnounced && resolvesNames) {
                return resolveAnnounced(target, server, channel);
            }
            if (target.kind() == Kind.REPLICA) {
                return offLoop(() -> at(target, resolved(server), null));
            }
            return completedFuture(target);
        });
    }

    private CompletableFuture<Target> resolveAnnounced(Target target, InetSocketAddress server, Channel channel) {
        String name = server.getHostString();
        if (NetUtil.isValidIpV4Address(name) || NetUtil.isValidIpV6Address(name)) {
            return completedFuture(at(target, resolved(server), null));
        }
        AnnouncedHost host = new AnnouncedHost(ClientRouter.of(firstService).announcedHosts(), name, server.getPort());
        return host.resolveFor(channel).thenApply(address -> at(target, address, host));
    }

    private Target at(Target target, InetSocketAddress address, @Nullable AnnouncedHost host) {
        Route route = cluster == null ? target.route() : cluster.routeOf(address);
        return new Target(address, route, target.kind(), null, null, host);
    }

    private CompletableFuture<Target> chooseServer(SocketAddress asked, Channel channel, boolean onlyTry) {
        if (!(asked instanceof StandIn standIn)) {
            return completedFuture(
                    cluster == null
                            ? new Target(asked, null, Kind.OWN)
                            : new Target(asked, cluster.routeOf(asked), Kind.NODE));
        }
        DiscoveredService service = ServiceHosts.named(standIn.host, services);
        if (service == null) {
            return requireNonNull(replicated)
                    .router()
                    .first()
                    .thenCompose(primary -> offLoop(() -> replica(standIn, primary)));
        }
        ClientRouter router = ClientRouter.of(service);

        Duration timeout = Duration.ofMillis(channel.config().getConnectTimeoutMillis());
        if (isStandalone()) {
            return dial(rolesOf(router), timeout, onlyTry);
        }
        return (cluster == null
                        ? router.routes().thenApply(routes -> nth(routes, standIn.port, any -> true))
                        : seed(router, standIn.port, cluster.topology()))
                .thenCompose(route -> target(route, onlyTry))
                .exceptionallyCompose(failure ->
                        router.failoverDialer().connectAsync(timeout, (route, allowed) -> target(route, onlyTry)));
    }

    private CompletableFuture<Target> dial(Roles roles, Duration timeout, boolean onlyTry) {
        Set<InetSocketAddress> replicas = roles.replicas;
        return roles.dialer
                .connectAsync(timeout, (route, allowed) -> {
                    if (replicas.contains(route.address())) {
                        route.wrongRole();
                        return failedFuture(new ConnectException(route + " is a replica"));
                    }
                    // A master that is still down must give the replicas another turn.
                    return (replicas.isEmpty() || ClientRoute.of(route).isSelected()
                                    ? target(route, onlyTry)
                                    : ClientRoute.of(route).probe().thenCompose(this::mapped))
                            .thenApply(
                                    target -> new Target(target.address(), route, target.kind(), allowed, roles, null));
                })
                .exceptionallyCompose(
                        none -> replicas.removeIf(any -> true) ? dial(roles, timeout, onlyTry) : failedFuture(none));
    }

    /** Each of the nodes that stand for the service has a port of its own, and so another Sentinel or seed. */
    private static Route nth(List<Route> routes, int port, Predicate<Route> leads) {
        List<Route> selected = routes.stream()
                .filter(listed -> ClientRoute.of(listed).isSelected())
                .sorted(Comparator.comparing(leads.negate()::test)
                        .thenComparing(route -> route.address().toString()))
                .toList();
        return selected.get(port % Math.max(1, selected.size()));
    }

    /** The dialer says which priority is open. The present cluster's nodes lead, so that it stays while it is listed. */
    private static CompletableFuture<Route> seed(ClientRouter router, int port, @Nullable Topology topology) {
        return router.failoverDialer()
                .connectAsync(Duration.ZERO, (drawn, unused) -> completedFuture(drawn))
                .thenCombine(router.routes(), (drawn, routes) -> {
                    Route seed = nth(routes, port - 1, route -> topology != null && topology.includes(route));
                    return seed.endpoint().priority() == drawn.endpoint().priority() ? seed : drawn;
                });
    }

    private CompletableFuture<Target> target(Route route, boolean onlyTry) {
        return mapped(route)
                .thenCompose(target -> onlyTry
                                && target.kind() == Kind.OWN
                                && ClientRoute.of(route).hasAlternative()
                        ? ClientRoute.of(route).probe().thenApply(reachable -> target)
                        : completedFuture(target));
    }

    /** A resolver of the application's own may map the endpoint elsewhere, as behind NAT. */
    private CompletableFuture<Target> mapped(Route route) {
        Target own = new Target(route.address(), route, Kind.OWN);
        if (applications.getClass() == SocketAddressResolver.class) {
            return completedFuture(own);
        }
        InetSocketAddress listed = InetSocketAddress.createUnresolved(
                route.endpoint().host(), route.endpoint().port());
        return offLoop(() -> applications.resolve(RedisURI.create(listed.getHostString(), listed.getPort()))
                                instanceof InetSocketAddress to
                        && !listed.equals(InetSocketAddress.createUnresolved(to.getHostString(), to.getPort()))
                ? new Target(resolved(to), route, Kind.MAPPED)
                : own);
    }

    /** Lettuce never looks for replicas again. So one that is not the current primary's gives way to one that is, or to the primary. */
    private Target replica(StandIn known, Route primary) {
        RedisURI chosen = RedisURI.create(known.host, known.port);
        try (StatefulRedisConnection<String, String> connection =
                ((RedisClient) factory.getRequiredNativeClient()).connect()) {
            String replication = connection.sync().info("replication");
            List<RedisURI> replicas = REPLICA.matcher(replication)
                    .results()
                    .map(found -> RedisURI.create(found.group(1), Integer.parseInt(found.group(2))))
                    .toList();
            if (replication.contains("role:master")
                    && !replication.contains("ip=" + known.host + ",port=" + known.port + ",")) {
                if (replicas.isEmpty()) {
                    return mapped(primary).join();
                }
                chosen = replicas.get(ThreadLocalRandom.current().nextInt(replicas.size()));
            }
        } catch (RedisException primaryIsDown) {
            // Reads go on where they were.
        }
        return new Target(applications.resolve(chosen), primary, Kind.REPLICA);
    }

    private static InetSocketAddress resolved(InetSocketAddress address) {
        return address.isUnresolved() ? new InetSocketAddress(address.getHostString(), address.getPort()) : address;
    }

    /** Opens a further connection of a standalone factory. Lettuce can do that with the factory's settings only by blocking. */
    CompletableFuture<StatefulRedisConnection<String, String>> connect() {
        return offLoop(() -> ((RedisClient) factory.getRequiredNativeClient()).connect());
    }

    /** Whether a target is a master that the Sentinels have named, and so none of the service's own addresses. */
    boolean isNamedBySentinels(Target target) {
        return factory.isRedisSentinelAware() && target.route() == null;
    }

    /** Returns the address that a new connection would get, which may be unresolved. */
    CompletableFuture<InetSocketAddress> askSentinelsForMaster() {
        return offLoop(() -> {
            String name = requireNonNull(
                            requireNonNull(factory.getSentinelConfiguration()).getMaster())
                    .getName();
            try (StatefulRedisSentinelConnection<String, String> sentinel =
                    ((RedisClient) factory.getRequiredNativeClient()).connectSentinel()) {
                InetSocketAddress master = (InetSocketAddress) sentinel.sync().getMasterAddrByName(name);
                return (InetSocketAddress)
                        applications.resolve(RedisURI.create(master.getHostString(), master.getPort()));
            }
        });
    }

    private static <T> CompletableFuture<T> offLoop(Supplier<T> blocking) {
        return CompletableFuture.supplyAsync(blocking, Schedulers.boundedElastic()::schedule);
    }
}
