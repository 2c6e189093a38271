package io.github.dnsdiscovery.spring.internal.grpc;

import io.github.dnsdiscovery.DiscoveredEndpoint;
import io.github.dnsdiscovery.internal.spi.WeightedChoice;
import io.grpc.CallOptions;
import io.grpc.LoadBalancer.PickResult;
import io.grpc.LoadBalancer.PickSubchannelArgs;
import io.grpc.LoadBalancer.SubchannelPicker;
import io.grpc.Metadata;
import io.grpc.MethodDescriptor;
import io.grpc.Status;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ThreadLocalRandom;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Picks one of the connected addresses for each call, at random by weight. */
final class WeightedPicker extends SubchannelPicker {
    /** A connected address, with the picker of its child policy and the tracker of its calls. */
    record ReadyAddress(DiscoveredEndpoint endpoint, SubchannelPicker picker, CallTracker tracker) {}

    private final WeightedChoice<ReadyAddress> choice;

    /** An endpoint's weight is divided among its addresses, so that having several does not raise its share. */
    WeightedPicker(List<ReadyAddress> addresses) {
        Map<DiscoveredEndpoint, Long> addressCounts =
                addresses.stream().collect(Collectors.groupingBy(ReadyAddress::endpoint, Collectors.counting()));
        this.choice = new WeightedChoice<>(
                addresses,
                address -> WeightedChoice.effectiveWeight(address.endpoint().weight())
                        / addressCounts.getOrDefault(address.endpoint(), 1L));
    }

    @Override
    public PickResult pickSubchannel(PickSubchannelArgs call) {
        ReadyAddress address = choice.pick(ThreadLocalRandom.current().nextLong());
        PickResult result = address.picker().pickSubchannel(call);
        if (result.getSubchannel() == null) {
            return result;
        }
        return PickResult.withSubchannel(result.getSubchannel(), address.tracker());
    }

    /**
     * Returns why a policy is in {@code TRANSIENT_FAILURE}. A policy reveals that only through its picker, which in
     * that state ignores the call that it is asked about.
     */
    static Status failureOf(SubchannelPicker picker) {
        return picker.pickSubchannel(new EmptyPickArgs()).getStatus();
    }

    private static final class EmptyPickArgs extends PickSubchannelArgs {
        @Override
        public CallOptions getCallOptions() {
            return CallOptions.DEFAULT;
        }

        @Override
        public Metadata getHeaders() {
            return new Metadata();
        }

        @Override
        public @Nullable MethodDescriptor<?, ?> getMethodDescriptor() {
            return null;
        }
    }
}
