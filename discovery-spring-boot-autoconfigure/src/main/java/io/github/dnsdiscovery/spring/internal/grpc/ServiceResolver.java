package io.github.dnsdiscovery.spring.internal.grpc;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import io.github.dnsdiscovery.DiscoveredService;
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

/**
 * Gives a channel the selected addresses of a service, and updates them as soon as they change. Its fields are used
 * only in the channel's synchronization context.
 */
final class ServiceResolver extends NameResolver {

    static final Attributes.Key<DiscoveredService> SERVICE = Attributes.Key.create("discovered service");
    static final Attributes.Key<ClientRoute> ROUTE = Attributes.Key.create("discovered route");

    /** {@link WeightedPolicy} sets this to true when it is given addresses, which shows that it is the channel's policy. */
    static final Attributes.Key<AtomicBoolean> ON_WEIGHTED_POLICY = Attributes.Key.create("on the weighted policy");

    private static final Map<String, ?> WEIGHTED_POLICY_CONFIG =
            Map.of("loadBalancingConfig", List.of(Map.of(WeightedPolicy.NAME, Map.of())));

    private final AtomicBoolean onWeightedPolicy = new AtomicBoolean();
    private final DiscoveredService service;
    private final ClientRouter router;
    private final Args args;
    private final Runnable onChange;
    private @Nullable Listener2 listener;
    /** Numbers the updates, so that a slow one cannot overwrite a later one. */
    private long latestUpdate;

    ServiceResolver(DiscoveredService service, Args args) {
        this.service = service;
        this.router = ClientRouter.of(service);
        this.args = args;
        this.onChange = () -> args.getSynchronizationContext().execute(this::publish);
    }

    /** This is only a placeholder. Each address overrides it with its server name, for TLS and {@code :authority}. */
    @Override
    public String getServiceAuthority() {
        return service.name() + ".discovered";
    }

    @Override
    public void start(Listener2 listener) {
        this.listener = listener;
        router.addListener(onChange);
        publish();
    }

    /** gRPC calls this when a connection fails or ends. */
    @Override
    public void refresh() {
        router.requestReResolution();
    }

    @SuppressWarnings("FutureReturnValueIgnored") // The future fails only after the application has stopped.
    private void publish() {
        long update = ++latestUpdate;
        router.routes()
                .thenApplyAsync(
                        routes -> routes.stream()
                                .map(ClientRoute::of)
                                .filter(ClientRoute::isSelected)
                                .flatMap(this::addressGroupOf)
                                .toList(),
                        requireNonNull(args.getOffloadExecutor()))
                .thenAccept(groups -> args.getSynchronizationContext().execute(() -> {
                    // An empty result is withheld while the service has addresses. They have only just been ejected, so
                    // another update follows, and calls wait for it.
                    if (listener != null && update == latestUpdate && (!groups.isEmpty() || !hasAddress())) {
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
        // When round_robin is given no address, it keeps calling its old ones, which may have new owners. So the
        // channel is switched to the weighted policy, which fails the calls.
        if (groups.isEmpty() && !onWeightedPolicy.get()) {
            result.setServiceConfig(args.getServiceConfigParser().parseServiceConfig(WEIGHTED_POLICY_CONFIG));
        }
        return result.build();
    }

    private boolean hasAddress() {
        return router.routes().getNow(List.of()).stream()
                .anyMatch(route -> !route.address().isUnresolved());
    }

    /**
     * Returns the address group for a route, or nothing if it cannot be reached. The JVM's proxy settings apply, as
     * they do with gRPC's own resolver.
     */
    private Stream<EquivalentAddressGroup> addressGroupOf(ClientRoute route) {
        try {
            SocketAddress proxied = args.getProxyDetector().proxyFor(route.address());
            if (proxied == null && route.address().isUnresolved()) {
                return Stream.empty();
            }
            String authority = ServiceHosts.inUri(route.serverName()) + ":"
                    + route.address().getPort();
            return Stream.of(new EquivalentAddressGroup(
                    requireNonNullElse(proxied, route.address()),
                    Attributes.newBuilder()
                            .set(ROUTE, route)
                            .set(EquivalentAddressGroup.ATTR_AUTHORITY_OVERRIDE, authority)
                            .build()));
        } catch (IOException | RuntimeException e) {
            route.newCall().connectFailed(e);
            return Stream.empty();
        }
    }

    @Override
    public void shutdown() {
        listener = null;
        router.removeListener(onChange);
    }
}
