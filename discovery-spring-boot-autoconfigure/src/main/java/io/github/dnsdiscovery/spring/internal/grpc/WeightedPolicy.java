package io.github.dnsdiscovery.spring.internal.grpc;

import static java.util.Objects.requireNonNull;
import static java.util.concurrent.TimeUnit.SECONDS;

import io.github.dnsdiscovery.DiscoveredService;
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
 * The load-balancing policy that spreads calls by the endpoints' weights, and reports addresses that accept no
 * connection. Each address has a {@code round_robin} child policy of its own, which provides gRPC's reconnects and
 * health checks. All methods run in the channel's synchronization context.
 */
final class WeightedPolicy extends LoadBalancer {
    static final String NAME = "dns_discovery_weighted";

    private static final long SLOW_CONNECT_SECONDS = 1;

    private final Helper helper;
    private final Map<String, Child> children = new LinkedHashMap<>();
    private @Nullable ResolvedAddresses latestAddresses;
    /** {@code UNAVAILABLE} while the service has no address, and otherwise {@code OK}. */
    private Status resolutionStatus = Status.OK;
    /** True while the children are being given new addresses, so that the channel gets one picker at the end. */
    private boolean updating;

    WeightedPolicy(Helper helper) {
        this.helper = helper;
    }

    @Override
    public Status acceptResolvedAddresses(ResolvedAddresses resolved) {
        DiscoveredService service = requireNonNull(
                resolved.getAttributes().get(ServiceResolver.SERVICE),
                "The load balancing policy " + NAME
                        + " works only with a target of the form discovered:///NAME. Change the channel's target or its policy.");
        latestAddresses = resolved;
        if (resolved.getAddresses().isEmpty()) {
            resolutionStatus = Status.UNAVAILABLE.withDescription("Service " + service.name()
                    + " has no endpoint with an address, so calls fail until DNS lists one. Check the records for discovery.services."
                    + service.name() + ".uri.");
        } else {
            resolutionStatus = Status.OK;
            requireNonNull(resolved.getAttributes().get(ServiceResolver.ON_WEIGHTED_POLICY))
                    .set(true);
        }
        children.values().forEach(child -> child.selected = false);
        updating = true;
        for (EquivalentAddressGroup group : resolved.getAddresses()) {
            ClientRoute route = requireNonNull(group.getAttributes().get(ServiceResolver.ROUTE));
            boolean proxied = !group.getAddresses().contains(route.address());
            Child child = children.computeIfAbsent(
                    route.address().toString(), absent -> new Child(service.name(), route, proxied));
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
        updateOverallState();
        return resolutionStatus;
    }

    @Override
    public void handleNameResolutionError(Status error) {
        if (children.isEmpty()) {
            helper.updateBalancingState(
                    ConnectivityState.TRANSIENT_FAILURE, new FixedResultPicker(PickResult.withError(error)));
        }
    }

    private void updateOverallState() {
        if (updating) {
            return;
        }
        // Once the service has no endpoint, all calls stop, because the addresses may have new owners.
        List<Child> removed = children.values().stream()
                .filter(child -> !resolutionStatus.isOk() || !child.acceptsCalls())
                .toList();
        removed.forEach(child -> children.remove(child.route.address().toString()));
        int bestPriority = children.values().stream()
                .filter(Child::isReady)
                .mapToInt(child -> child.route.endpoint().priority())
                .min()
                .orElse(0);
        List<WeightedPicker.ReadyAddress> ready = children.values().stream()
                .filter(child -> child.isReady() && child.route.endpoint().priority() == bestPriority)
                .map(child -> new WeightedPicker.ReadyAddress(child.route.endpoint(), child.picker, child.tracker))
                .toList();
        if (!ready.isEmpty()) {
            helper.updateBalancingState(ConnectivityState.READY, new WeightedPicker(ready));
        } else if (!resolutionStatus.isOk()) {
            handleNameResolutionError(resolutionStatus);
        } else if (!children.isEmpty() && children.values().stream().allMatch(Child::hasFailed)) {
            helper.updateBalancingState(
                    ConnectivityState.TRANSIENT_FAILURE,
                    children.values().iterator().next().picker);
        } else {
            helper.updateBalancingState(ConnectivityState.CONNECTING, new FixedResultPicker(PickResult.withNoResult()));
        }
        // The removed children are shut down after the picker has changed. Their open calls run to the end.
        removed.forEach(Child::shutdown);
    }

    @Override
    public void shutdown() {
        children.values().forEach(Child::shutdown);
    }

    /**
     * The connection to one address. It is the helper of its own {@code round_robin}, and so sees each change of its
     * state.
     */
    private final class Child extends ForwardingLoadBalancerHelper {
        private final CallTracker tracker;
        private ClientRoute route;

        /** The route of the connect that is in progress, whose age tells the router a refusal from a timeout. */
        private ClientRoute connectRoute;

        /** Whether the resolver's latest result has this address. */
        private boolean selected;

        private boolean draining;
        /** Null before the first update and after the shutdown. */
        private @Nullable LoadBalancer balancer;

        private ConnectivityState state = ConnectivityState.IDLE;
        private SubchannelPicker picker = new FixedResultPicker(PickResult.withNoResult());

        Child(String service, ClientRoute route, boolean proxied) {
            this.route = route;
            this.connectRoute = route.newCall();
            this.tracker = new CallTracker(
                    service,
                    route,
                    proxied,
                    () -> helper.getSynchronizationContext().execute(this::drain));
        }

        private void drain() {
            if (balancer != null) {
                draining = true;
                updateOverallState();
                if (route.isSelected()) {
                    // The address has been selected again meanwhile, so it gets a new connection.
                    acceptResolvedAddresses(requireNonNull(latestAddresses));
                }
            }
        }

        /**
         * An open connection keeps taking calls after its address has lost the selection, for example because the
         * server refuses new connections. It stops when its lease tells it to drain.
         */
        boolean acceptsCalls() {
            return !draining && (selected || (isReady() && tracker.wasSelected()));
        }

        boolean isReady() {
            return state == ConnectivityState.READY;
        }

        void update(ClientRoute current, ResolvedAddresses addresses) {
            route = current;
            selected = true;
            if (balancer == null) {
                balancer = requireNonNull(
                                LoadBalancerRegistry.getDefaultRegistry().getProvider("round_robin"))
                        .newLoadBalancer(this);
            }
            balancer.acceptResolvedAddresses(addresses);
        }

        /**
         * An ejected address does not count as failed, because its replacement is about to arrive and calls should wait
         * for it.
         */
        boolean hasFailed() {
            return state == ConnectivityState.TRANSIENT_FAILURE && route.isSelected();
        }

        @Override
        protected Helper delegate() {
            return helper;
        }

        @Override
        public void updateBalancingState(ConnectivityState next, SubchannelPicker nextPicker) {
            if (balancer == null) {
                return;
            }
            if (next == ConnectivityState.TRANSIENT_FAILURE) {
                Throwable cause = WeightedPicker.failureOf(nextPicker).getCause();
                if (cause != null && Causes.isConnectFailure(cause)) {
                    connectRoute.connectFailed(cause);
                }
                // gRPC stays in this state while it reconnects, so nothing else marks the start of the next connect.
                connectRoute = route.newCall();
            } else if (next == ConnectivityState.CONNECTING && state != next) {
                connectRoute = route.newCall();
                helper.getSynchronizationContext()
                        .schedule(
                                this::reportIfSlow,
                                SLOW_CONNECT_SECONDS,
                                SECONDS,
                                helper.getScheduledExecutorService());
            }
            if (next == ConnectivityState.READY && state != next) {
                tracker.onConnected();
            }
            state = next;
            picker = nextPicker;
            updateOverallState();
        }

        /**
         * Has the router probe an address whose connect is slow. gRPC itself would wait 20 seconds or more, while
         * another address could be serving.
         */
        private void reportIfSlow() {
            if (balancer != null && state == ConnectivityState.CONNECTING) {
                connectRoute.callFailed();
            }
        }

        void shutdown() {
            LoadBalancer stopped = balancer;
            balancer = null;
            tracker.shutdown();
            if (stopped != null) {
                stopped.shutdown();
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
        public LoadBalancer newLoadBalancer(Helper helper) {
            return new WeightedPolicy(helper);
        }
    }
}
