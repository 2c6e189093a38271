package io.github.dnsdiscovery.benchmarks.overhead;

import io.github.dnsdiscovery.benchmarks.Fork;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.TimeUnit;

/** Times one row in pairs of short batches, one on each side, and swaps their order from pair to pair. */
final class Comparison {
    /** A batch is short, so that a change in the machine's speed affects both batches of a pair alike. */
    private static final long BATCH_NANOS = Duration.ofMillis(6).toNanos();

    /** With fewer pairs, even their whole range is no 95% confidence interval of the median. */
    private static final int MIN_PAIRS = 6;

    private final Row row;
    private final Row.Batch service;
    private final Row.Batch plain;
    private int callsPerCaller = 1;

    Comparison(Row row, Side service, Side plain) throws Exception {
        this.row = row;
        // The service's client comes first, because the JDK lets the starter permit the Host header only before it has
        // loaded its HTTP client.
        this.service = row.batches().on(service);
        this.plain = row.batches().on(plain);
    }

    /** Runs both sides, and meanwhile finds the number of calls that fills a batch. */
    void warmUp(long millis) throws Exception {
        long endNanos = System.nanoTime() + TimeUnit.MILLISECONDS.toNanos(millis);
        do {
            long nanos = Math.min(nanosOf(service), nanosOf(plain));
            long fitting = callsPerCaller * BATCH_NANOS / nanos;
            callsPerCaller = (int) Math.max(1, (callsPerCaller + fitting) / 2);
        } while (System.nanoTime() - endNanos < 0);
    }

    /** Returns the row's line of the table. */
    String measure(long millis) throws Exception {
        List<Double> ratios = new ArrayList<>();
        List<Double> plainMicros = new ArrayList<>();
        long endNanos = System.nanoTime() + TimeUnit.MILLISECONDS.toNanos(millis);
        while (ratios.size() < MIN_PAIRS || System.nanoTime() - endNanos < 0) {
            long serviceNanos;
            long plainNanos;
            if (ratios.size() % 2 == 0) {
                serviceNanos = nanosOf(service);
                plainNanos = nanosOf(plain);
            } else {
                plainNanos = nanosOf(plain);
                serviceNanos = nanosOf(service);
            }
            ratios.add((double) serviceNanos / plainNanos);
            plainMicros.add(plainNanos / 1e3 / callsPerCaller / row.callers().count);
        }
        Collections.sort(ratios);
        // The number of ratios below the true median is binomial, with a standard deviation of sqrt(n) / 2.
        int pairs = ratios.size();
        int outside = (int) Math.max(0, (pairs - 1.96 * Math.sqrt(pairs)) / 2 - 0.5);
        return String.format(
                Locale.ROOT,
                "| %s | %,.1f | %.3f | %.3f to %.3f |",
                row.title(),
                Fork.median(plainMicros),
                Fork.median(ratios),
                ratios.get(outside),
                ratios.get(pairs - 1 - outside));
    }

    private long nanosOf(Row.Batch batch) throws Exception {
        long startNanos = System.nanoTime();
        batch.run(callsPerCaller);
        return System.nanoTime() - startNanos;
    }
}
