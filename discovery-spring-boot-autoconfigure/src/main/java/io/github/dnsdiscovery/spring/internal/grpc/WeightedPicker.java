package io.github.dnsdiscovery.spring.internal.grpc;

import io.github.dnsdiscovery.DiscoveredEndpoint;
import io.grpc.CallOptions;
import io.grpc.LoadBalancer.PickResult;
import io.grpc.LoadBalancer.PickSubchannelArgs;
import io.grpc.LoadBalancer.SubchannelPicker;
import io.grpc.Metadata;
import io.grpc.MethodDescriptor;
import io.grpc.Status;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ThreadLocalRandom;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Draws one of the connected endpoints for each call. */
final class WeightedPicker extends SubchannelPicker {
    /** As in the core: beside positive weights, a weight of 0 counts as a hundredth. */
    private static final double ZERO_WEIGHT = 0.01;

    private final List<SubchannelPicker> pickers;
    private final List<CallTracker> calls;
    private final double[] runningTotals;

    /** An endpoint's weight is shared among its addresses. */
    WeightedPicker(List<SubchannelPicker> pickers, List<CallTracker> calls, List<DiscoveredEndpoint> endpoints) {
        this.pickers = pickers;
        this.calls = calls;
        Map<DiscoveredEndpoint, Long> addresses =
                endpoints.stream().collect(Collectors.groupingBy(endpoint -> endpoint, Collectors.counting()));
        this.runningTotals = endpoints.stream()
                .mapToDouble(
                        endpoint -> Math.max(ZERO_WEIGHT, endpoint.weight()) / addresses.getOrDefault(endpoint, 1L))
                .toArray();
        for (int i = 1; i < runningTotals.length; i++) {
            runningTotals[i] += runningTotals[i - 1];
        }
    }

    @Override
    public PickResult pickSubchannel(PickSubchannelArgs call) {
        int found = Arrays.binarySearch(
                runningTotals, ThreadLocalRandom.current().nextDouble(runningTotals[runningTotals.length - 1]));
        int index = found < 0 ? -found - 1 : found;
        PickResult picked = pickers.get(index).pickSubchannel(call);
        return picked.getSubchannel() == null
                ? picked
                : PickResult.withSubchannel(picked.getSubchannel(), calls.get(index));
    }

    /** A balancer tells why it failed only through its picker, which then looks at no call. */
    static Status failureOf(SubchannelPicker failed) {
        return failed.pickSubchannel(new NoCall()).getStatus();
    }

    private static final class NoCall extends PickSubchannelArgs {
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
