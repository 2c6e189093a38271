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
import java.util.concurrent.ThreadLocalRandom;
import org.jspecify.annotations.Nullable;

/** Draws one of the connected endpoints for each call. */
final class WeightedPicker extends SubchannelPicker {
    /** As in the core: beside positive weights, a weight of 0 counts as a hundredth. */
    private static final long SCALE = 100;

    private final List<SubchannelPicker> pickers;
    private final long[] runningTotals;

    WeightedPicker(List<SubchannelPicker> pickers, List<DiscoveredEndpoint> endpoints) {
        this.pickers = pickers;
        this.runningTotals = endpoints.stream()
                .mapToLong(endpoint -> Math.max(1, SCALE * endpoint.weight()))
                .toArray();
        for (int i = 1; i < runningTotals.length; i++) {
            runningTotals[i] += runningTotals[i - 1];
        }
    }

    @Override
    public PickResult pickSubchannel(PickSubchannelArgs call) {
        long drawn = 1 + ThreadLocalRandom.current().nextLong(runningTotals[runningTotals.length - 1]);
        int index = Arrays.binarySearch(runningTotals, drawn);
        return pickers.get(index < 0 ? -index - 1 : index).pickSubchannel(call);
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
