package io.github.dnsdiscovery.spring.internal.grpc;

import static java.util.Objects.requireNonNull;
import static java.util.concurrent.TimeUnit.SECONDS;

import io.github.dnsdiscovery.DiscoveredService;
import io.github.dnsdiscovery.Route;
import io.github.dnsdiscovery.internal.spi.Causes;
import io.github.dnsdiscovery.internal.spi.ClientRoute;
import io.grpc.ConnectivityState;
import io.grpc.EquivalentAddressGroup;
import io.grpc.LoadBalancer;
import io.grpc.LoadBalancer.PickResult;
import io.grpc.LoadBalancer.SubchannelPicker;
import io.grpc.LoadBalancerProvider;
import io.grpc.LoadBalancerRegistry;
import io.grpc.Status;
import io.grpc.util.ForwardingLoadBalancerHelper;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Spreads calls by the endpoints' weights, and ejects one that takes no connection. Each route has a {@code
 * round_robin} of its own, which brings gRPC's reconnects and health checks.
 */
final class WeightedPolicy extends LoadBalancer {
    static final String NAME = "dns_discovery_weighted";

    private static final long SLOW_SECONDS = 1;

    private final Helper channel;
    private final Map<String, Child> children = new LinkedHashMap<>();
    private @Nullable ResolvedAddresses latest;
    private Status noEndpoint = Status.OK;
    private boolean updating;

    WeightedPolicy(Helper channel) {
        this.channel = channel;
    }

    @Override
    public Status acceptResolvedAddresses(ResolvedAddresses resolved) {
        DiscoveredService service = requireNonNull(
                resolved.getAttributes().get(ServiceResolver.SERVICE), NAME + " is for discovered:///NAME");
        latest = resolved;
        if (!resolved.getAddresses().isEmpty()) {
            requireNonNull(resolved.getAttributes().get(ServiceResolver.ON_WEIGHTED_POLICY))
                    .set(true);
        }
        noEndpoint = resolved.getAddresses().isEmpty()
                ? Status.UNAVAILABLE.withDescription("Service " + service.name() + " has no endpoint with an address")
                : Status.OK;
        children.values().forEach(child -> child.selected = false);
        updating = true;
        for (EquivalentAddressGroup group : resolved.getAddresses()) {
            Route route = requireNonNull(group.getAttributes().get(ServiceResolver.ROUTE));
            Child child = children.computeIfAbsent(
                    route.address().toString(),
                    absent -> new Child(route, group.getAddresses().contains(route.address())));
            if (!child.selected) {
                child.update(
                        route,
                        resolved.toBuilder()
                                .setAddresses(List.of(group))
                                .setLoadBalancingPolicyConfig(null)
                                .build());
            }
        }
        updating = false;
        publish();
        return noEndpoint;
    }

    @Override
    public void handleNameResolutionError(Status error) {
        if (children.isEmpty()) {
            channel.updateBalancingState(
                    ConnectivityState.TRANSIENT_FAILURE, new FixedResultPicker(PickResult.withError(error)));
        }
    }

    private void publish() {
        if (updating) {
            return;
        }
        // A connection that is open takes new calls until it is told to drain, even if no other could be made.
        // Once the service has no endpoint, calls stop, because the address may have a new owner.
        List<Child> gone = children.values().stream()
                .filter(child -> !noEndpoint.isOk() || child.draining || !(child.selected || child.isReady()))
                .toList();
        gone.forEach(child -> children.remove(child.route.address().toString()));
        int best = children.values().stream()
                .filter(Child::isReady)
                .mapToInt(child -> child.route.endpoint().priority())
                .min()
                .orElse(0);
        List<Child> ready = children.values().stream()
                .filter(child -> child.isReady() && child.route.endpoint().priority() == best)
                .toList();
        if (!ready.isEmpty()) {
            channel.updateBalancingState(
                    ConnectivityState.READY,
                    new WeightedPicker(
                            ready.stream().map(child -> child.picker).toList(),
                            ready.stream().map(child -> child.calls).toList(),
                            ready.stream().map(child -> child.route.endpoint()).toList()));
        } else if (!noEndpoint.isOk()) {
            handleNameResolutionError(noEndpoint);
        } else if (!children.isEmpty() && children.values().stream().allMatch(Child::hasFailed)) {
            channel.updateBalancingState(
                    ConnectivityState.TRANSIENT_FAILURE,
                    children.values().iterator().next().picker);
        } else {
            channel.updateBalancingState(
                    ConnectivityState.CONNECTING, new FixedResultPicker(PickResult.withNoResult()));
        }
        // Their calls run to the end.
        gone.forEach(Child::shutdown);
    }

    @Override
    public void shutdown() {
        children.values().forEach(Child::shutdown);
    }

    private final class Child extends ForwardingLoadBalancerHelper {
        private final CallTracker calls;
        private Route route;
        private boolean selected;
        private boolean draining;
        private @Nullable LoadBalancer balancer;

        private ConnectivityState state = ConnectivityState.IDLE;
        private SubchannelPicker picker = new FixedResultPicker(PickResult.withNoResult());

        Child(Route route, boolean direct) {
            this.route = route;
            this.calls = new CallTracker(
                    route, direct, () -> channel.getSynchronizationContext().execute(this::drain));
        }

        private void drain() {
            if (balancer != null) {
                draining = true;
                publish();
                if (ClientRoute.of(route).isSelected()) {
                    // It is back already, and gets a new connection.
                    acceptResolvedAddresses(requireNonNull(latest));
                }
            }
        }

        boolean isReady() {
            return state == ConnectivityState.READY;
        }

        void update(Route current, ResolvedAddresses own) {
            route = current;
            selected = true;
            if (balancer == null) {
                balancer = requireNonNull(
                                LoadBalancerRegistry.getDefaultRegistry().getProvider("round_robin"))
                        .newLoadBalancer(this);
            }
            balancer.acceptResolvedAddresses(own);
        }

        /** One that is ejected is about to be replaced, and calls wait for that. */
        boolean hasFailed() {
            return state == ConnectivityState.TRANSIENT_FAILURE
                    && ClientRoute.of(route).isSelected();
        }

        @Override
        protected Helper delegate() {
            return channel;
        }

        @Override
        public void updateBalancingState(ConnectivityState next, SubchannelPicker nextPicker) {
            if (balancer == null) {
                return;
            }
            if (next == ConnectivityState.TRANSIENT_FAILURE) {
                Throwable cause = WeightedPicker.failureOf(nextPicker).getCause();
                if (cause != null && Causes.isConnectFailure(cause)) {
                    route.connectFailed(cause);
                }
            } else if (next == ConnectivityState.CONNECTING && state != next) {
                channel.getSynchronizationContext()
                        .schedule(this::reportIfSlow, SLOW_SECONDS, SECONDS, channel.getScheduledExecutorService());
            }
            if (next == ConnectivityState.READY && state != next) {
                calls.connected();
            }
            state = next;
            picker = nextPicker;
            publish();
        }

        /** gRPC itself waits 20 s and more for a silent endpoint, while the next priority could be serving. */
        private void reportIfSlow() {
            if (balancer != null && state == ConnectivityState.CONNECTING) {
                route.callFailed();
            }
        }

        void shutdown() {
            LoadBalancer last = balancer;
            balancer = null;
            calls.retire();
            if (last != null) {
                last.shutdown();
            }
        }
    }

    static final class Provider extends LoadBalancerProvider {
        @Override
        public boolean isAvailable() {
            return true;
        }

        @Override
        public int getPriority() {
            return 5;
        }

        @Override
        public String getPolicyName() {
            return NAME;
        }

        @Override
        public LoadBalancer newLoadBalancer(Helper channel) {
            return new WeightedPolicy(channel);
        }
    }
}
