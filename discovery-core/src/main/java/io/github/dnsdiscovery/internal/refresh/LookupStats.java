package io.github.dnsdiscovery.internal.refresh;

import io.github.dnsdiscovery.internal.lookup.LookupResult;
import java.util.concurrent.atomic.AtomicLongArray;

/** Totals of one service's lookups. They are kept here so that meters also count those from before their registry. */
public final class LookupStats {

    /** How a lookup ended. */
    public enum Result {
        SUCCESS,
        PARTIAL,
        FAILURE
    }

    private final AtomicLongArray totals = new AtomicLongArray(6);

    void record(LookupResult outcome, long nanos) {
        Result result = outcome instanceof LookupResult.Success good
                ? (good.partialFailure() == null ? Result.SUCCESS : Result.PARTIAL)
                : Result.FAILURE;
        totals.incrementAndGet(index(result));
        totals.addAndGet(index(result) + 1, nanos);
    }

    public long count(Result result) {
        return totals.get(index(result));
    }

    public long nanos(Result result) {
        return totals.get(index(result) + 1);
    }

    private static int index(Result result) {
        return switch (result) {
            case SUCCESS -> 0;
            case PARTIAL -> 2;
            case FAILURE -> 4;
        };
    }
}
