package io.github.dnsdiscovery.internal.spi;

import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.function.ToDoubleFunction;

/** Draws one of a list of items at random, in proportion to their weights. A draw takes constant time (Walker's alias method). */
public final class WeightedChoice<T> {

    /** Beside positive weights, a weight of 0 has "a very small chance" (RFC 2782). */
    private static final double ZERO_WEIGHT = 0.01;

    private static final double ALWAYS = 1L << 32;

    /** Column i gives {@code outcomes[2i]} for a coin below {@code thresholds[i]}, and otherwise {@code outcomes[2i + 1]}. */
    private final Object[] outcomes;

    private final long[] thresholds;

    /**
     * Prepares the draws.
     *
     * @param items at least one
     * @param weightOf gives a positive weight, usually by way of {@link #effectiveWeight}
     */
    public WeightedChoice(List<T> items, ToDoubleFunction<T> weightOf) {
        int size = items.size();
        double[] heights = new double[size];
        double total = 0;
        for (int i = 0; i < size; i++) {
            heights[i] = weightOf.applyAsDouble(items.get(i));
            total += heights[i];
        }
        outcomes = new Object[2 * size];
        thresholds = new long[size];
        Deque<Integer> low = new ArrayDeque<>();
        Deque<Integer> high = new ArrayDeque<>();
        for (int i = 0; i < size; i++) {
            outcomes[2 * i] = items.get(i);
            outcomes[2 * i + 1] = items.get(i);
            heights[i] = heights[i] * size / total;
            (heights[i] < 1 ? low : high).push(i);
        }
        while (!low.isEmpty() && !high.isEmpty()) {
            int filled = low.pop();
            int donor = high.pop();
            thresholds[filled] = (long) (heights[filled] * ALWAYS);
            outcomes[2 * filled + 1] = items.get(donor);
            heights[donor] -= 1 - heights[filled];
            (heights[donor] < 1 ? low : high).push(donor);
        }
    }

    /** Returns the weight to draw with, for the weight in an SRV record. */
    public static double effectiveWeight(long weight) {
        return weight <= 0 ? ZERO_WEIGHT : weight;
    }

    /** Draws an item without allocating. The high half of the bits picks a column, and the low half is the coin. */
    @SuppressWarnings("unchecked") // The array holds only the items.
    public T pick(long randomBits) {
        int column = (int) (((randomBits >>> 32) * thresholds.length) >>> 32);
        // The sign bit takes the place of a branch, which a fair coin would mispredict half the time.
        int side = (int) ((thresholds[column] - 1 - (randomBits & 0xffffffffL)) >>> 63);
        return (T) outcomes[2 * column + side];
    }
}
