package io.github.dnsdiscovery.internal.refresh;

import io.github.dnsdiscovery.internal.lookup.LookupResult;
import java.util.concurrent.atomic.AtomicLongArray;

/**
 * Counts one service's lookups and their duration. Meters read these totals, so they include the lookups from before
 * the meter registry existed.
 */
@SuppressWarnings("EnumOrdinal") // Every watched service has these totals, and arrays are smaller than a map.
public final class LookupStats {

    /** How a lookup ended. */
    public enum Result {
        SUCCESS,
        PARTIAL,
        FAILURE
    }

    private final AtomicLongArray counts = new AtomicLongArray(Result.values().length);
    private final AtomicLongArray totalNanos = new AtomicLongArray(Result.values().length);

    void record(LookupResult outcome, long nanos) {
        Result result = Result.FAILURE;
        if (outcome instanceof LookupResult.Success good) {
            result = good.partialFailure() == null ? Result.SUCCESS : Result.PARTIAL;
        }
        counts.incrementAndGet(result.ordinal());
        totalNanos.addAndGet(result.ordinal(), nanos);
    }

    public long count(Result result) {
        return counts.get(result.ordinal());
    }

    public long nanos(Result result) {
        return totalNanos.get(result.ordinal());
    }
}
