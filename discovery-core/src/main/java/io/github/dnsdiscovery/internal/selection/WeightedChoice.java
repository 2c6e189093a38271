package io.github.dnsdiscovery.internal.selection;

import io.github.dnsdiscovery.DiscoveredEndpoint;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;

/** Draws among the endpoints of the best priority in constant time, by Walker's alias method. */
final class WeightedChoice {

    private static final double ALWAYS = 1L << 32;

    /** Column i gives {@code outcomes[2i]} for a coin below {@code thresholds[i]}, else {@code outcomes[2i + 1]}. */
    private final DiscoveredEndpoint[] outcomes;

    private final long[] thresholds;

    /** Takes at least one endpoint, in order of priority. */
    WeightedChoice(List<DiscoveredEndpoint> inOrder) {
        int size = 0;
        double total = 0;
        while (size < inOrder.size()
                && inOrder.get(size).priority() == inOrder.get(0).priority()) {
            total += Weights.effective(inOrder.get(size++).weight());
        }
        outcomes = new DiscoveredEndpoint[2 * size];
        thresholds = new long[size];
        double[] height = new double[size];
        Deque<Integer> low = new ArrayDeque<>();
        Deque<Integer> high = new ArrayDeque<>();
        for (int i = 0; i < size; i++) {
            outcomes[2 * i] = inOrder.get(i);
            outcomes[2 * i + 1] = inOrder.get(i);
            height[i] = Weights.effective(inOrder.get(i).weight()) * size / total;
            (height[i] < 1 ? low : high).push(i);
        }
        while (!low.isEmpty() && !high.isEmpty()) {
            int filled = low.pop();
            int donor = high.pop();
            thresholds[filled] = (long) (height[filled] * ALWAYS);
            outcomes[2 * filled + 1] = inOrder.get(donor);
            height[donor] -= 1 - height[filled];
            (height[donor] < 1 ? low : high).push(donor);
        }
    }

    /** The high half of the bits picks a column, and the low half is the coin. */
    DiscoveredEndpoint pick(long randomBits) {
        int column = (int) (((randomBits >>> 32) * thresholds.length) >>> 32);
        // The sign bit in place of a branch, which a fair coin would mispredict half the time.
        int side = (int) ((thresholds[column] - 1 - (randomBits & 0xffffffffL)) >>> 63);
        return outcomes[2 * column + side];
    }
}
