package io.github.dnsdiscovery.internal.refresh;

import static java.util.Objects.requireNonNull;

import io.github.dnsdiscovery.internal.lookup.LookupResult;
import java.util.EnumMap;
import java.util.Map;
import java.util.concurrent.atomic.AtomicLong;

/**
 * Counts one service's lookups and their duration. Meters read these totals, so they include the lookups from before
 * the meter registry existed.
 */
public final class LookupStats {

    /** How a lookup ended. */
    public enum Result {
        SUCCESS,
        PARTIAL,
        FAILURE
    }

    private final Map<Result, Totals> totals = new EnumMap<>(Result.class);

    private record Totals(AtomicLong count, AtomicLong nanos) {}

    public LookupStats() {
        for (Result result : Result.values()) {
            totals.put(result, new Totals(new AtomicLong(), new AtomicLong()));
        }
    }

    void record(LookupResult outcome, long nanos) {
        Result result = Result.FAILURE;
        if (outcome instanceof LookupResult.Success good) {
            result = good.partialFailure() == null ? Result.SUCCESS : Result.PARTIAL;
        }
        totalsOf(result).count().incrementAndGet();
        totalsOf(result).nanos().addAndGet(nanos);
    }

    public long count(Result result) {
        return totalsOf(result).count().get();
    }

    public long nanos(Result result) {
        return totalsOf(result).nanos().get();
    }

    private Totals totalsOf(Result result) {
        return requireNonNull(totals.get(result));
    }
}
