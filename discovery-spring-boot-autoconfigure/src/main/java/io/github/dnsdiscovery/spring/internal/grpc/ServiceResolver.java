package io.github.dnsdiscovery.spring.internal.grpc;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import io.github.dnsdiscovery.DiscoveredService;
import io.github.dnsdiscovery.Route;
import io.github.dnsdiscovery.internal.spi.ClientRoute;
import io.github.dnsdiscovery.internal.spi.ClientRouter;
import io.github.dnsdiscovery.spring.internal.routing.ServiceHosts;
import io.grpc.Attributes;
import io.grpc.EquivalentAddressGroup;
import io.grpc.NameResolver;
import io.grpc.StatusOr;
import java.io.IOException;
import java.net.SocketAddress;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Gives a channel the selected routes of a service, at once on each change. Its state is on the channel's synchronization context. */
final class ServiceResolver extends NameResolver {

    static final Attributes.Key<DiscoveredService> SERVICE = Attributes.Key.create("discovered service");
    static final Attributes.Key<Route> ROUTE = Attributes.Key.create("discovered route");

    /** {@link WeightedPolicy} sets this to true when it is given addresses, which shows that it is the channel's policy. */
    static final Attributes.Key<AtomicBoolean> ON_WEIGHTED_POLICY = Attributes.Key.create("on the weighted policy");

    private static final Map<String, ?> WEIGHTED_POLICY_CONFIG =
            Map.of("loadBalancingConfig", List.of(Map.of(WeightedPolicy.NAME, Map.of())));

    private final AtomicBoolean onWeightedPolicy = new AtomicBoolean();
    private final DiscoveredService service;
    private final Args args;
    private final Runnable onChange;
    private @Nullable Listener2 listener;
    private long latest;

    ServiceResolver(DiscoveredService service, Args args) {
        this.service = service;
        this.args = args;
        this.onChange = () -> args.getSynchronizationContext().execute(this::publish);
    }

    /** Each route overrides it, for TLS and in its requests. */
    @Override
    public String getServiceAuthority() {
        return service.name() + ".discovered";
    }

    @Override
    public void start(Listener2 given) {
        listener = given;
        ClientRouter.of(service).addListener(onChange);
        publish();
    }

    /** gRPC calls this when a connection fails or ends. */
    @Override
    public void refresh() {
        ClientRouter.of(service).requestReResolution();
    }

    @SuppressWarnings("FutureReturnValueIgnored") // It fails only when the application has stopped.
    private void publish() {
        long current = ++latest;
        service.router()
                .routes()
                .thenApplyAsync(
                        routes -> routes.stream()
                                .filter(listed -> ClientRoute.of(listed).isSelected())
                                .flatMap(this::groupOf)
                                .toList(),
                        requireNonNull(args.getOffloadExecutor()))
                .thenAccept(groups -> args.getSynchronizationContext().execute(() -> {
                    // Routes that were all ejected just now are followed by others, and calls wait for those.
                    if (listener != null && current == latest && (!groups.isEmpty() || !hasAddress())) {
                        listener.onResult2(resultOf(groups));
                    }
                }));
    }

    private ResolutionResult resultOf(List<EquivalentAddressGroup> groups) {
        ResolutionResult.Builder result = ResolutionResult.newBuilder()
                .setAddressesOrError(StatusOr.fromValue(groups))
                .setAttributes(Attributes.newBuilder()
                        .set(SERVICE, service)
                        .set(ON_WEIGHTED_POLICY, onWeightedPolicy)
                        .build());
        // Given no address, round_robin keeps calling its old ones, which may have new owners. So our policy takes
        // over.
        if (groups.isEmpty() && !onWeightedPolicy.get()) {
            result.setServiceConfig(args.getServiceConfigParser().parseServiceConfig(WEIGHTED_POLICY_CONFIG));
        }
        return result.build();
    }

    private boolean hasAddress() {
        return service.router().routes().getNow(List.of()).stream()
                .anyMatch(route -> !route.address().isUnresolved());
    }

    /** The JVM's proxy settings count, as they do for gRPC's own resolver. */
    private Stream<EquivalentAddressGroup> groupOf(Route route) {
        try {
            SocketAddress proxied = args.getProxyDetector().proxyFor(route.address());
            return proxied == null && route.address().isUnresolved()
                    ? Stream.empty()
                    : Stream.of(new EquivalentAddressGroup(
                            requireNonNullElse(proxied, route.address()),
                            Attributes.newBuilder()
                                    .set(ROUTE, route)
                                    .set(
                                            EquivalentAddressGroup.ATTR_AUTHORITY_OVERRIDE,
                                            ServiceHosts.inUri(route.serverName()) + ":"
                                                    + route.address().getPort())
                                    .build()));
        } catch (IOException | RuntimeException e) {
            route.connectFailed(e);
            return Stream.empty();
        }
    }

    @Override
    public void shutdown() {
        listener = null;
        ClientRouter.of(service).removeListener(onChange);
    }
}
