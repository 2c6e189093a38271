package io.github.dnsdiscovery.benchmarks.failover;

import static java.util.Objects.requireNonNull;

import io.github.dnsdiscovery.benchmarks.Fork;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.Security;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicLongArray;
import java.util.concurrent.atomic.LongAdder;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;

/**
 * One column's load on all rows: {@code Callers COLUMN ORDINARY FOLDER}. Gives for each row the time since when all
 * callers have been served by the standby, the calls that failed, and those that the standby served.
 */
public final class Callers {
    static final String GO = "go";
    static final String STOP = "stop";
    static final int FIGURES = 3;
    private static final int PER_ROW = 4;
    private static final Duration PAUSE = Duration.ofMillis(100);
    private static final Duration ORDINARY_PAUSE = Duration.ofMillis(250);

    private final BooleanSupplier call;
    private final Duration pause;
    private final AtomicLongArray servedSince = new AtomicLongArray(PER_ROW);
    private final LongAdder failures = new LongAdder();
    private final LongAdder onStandby = new LongAdder();

    private Callers(BooleanSupplier call, Duration pause) {
        this.call = call;
        this.pause = pause;
        if (call.getAsBoolean()) {
            throw new IllegalStateException("The standby serves before the fault");
        }
    }

    private void start() {
        for (int i = 0; i < PER_ROW; i++) {
            int caller = i;
            servedSince.set(caller, Long.MAX_VALUE);
            new Thread(() -> keepCalling(caller)).start();
        }
    }

    public static void main(String[] args) throws Exception {
        Column column = Column.valueOf(args[0]);
        List<Row> all = Row.of(Boolean.parseBoolean(args[1]));
        if (column.isTuned()) {
            Security.setProperty("networkaddress.cache.ttl", "1");
            // gRPC has a cache of its own, and reads the system property.
            System.setProperty("networkaddress.cache.ttl", "1");
        }
        Map<Row.Event, Application> applications = new HashMap<>();
        all.forEach(row -> applications.computeIfAbsent(row.event(), event -> new Application(event, column)));
        List<Callers> rows = all.stream()
                .map(row -> new Callers(
                        requireNonNull(applications.get(row.event())).call(row),
                        row.event().isOrdinary() ? ORDINARY_PAUSE : PAUSE))
                .toList();
        Files.createFile(Path.of(args[2], column.name()));
        await(Path.of(args[2], GO));
        rows.forEach(Callers::start);
        await(Path.of(args[2], STOP));
        Fork.report(rows.stream()
                .flatMapToDouble(row ->
                        DoubleStream.of(row.allServedSince(), row.failures.doubleValue(), row.onStandby.doubleValue()))
                .toArray());
    }

    private static void await(Path file) throws InterruptedException {
        while (!Files.exists(file)) {
            Thread.sleep(100);
        }
    }

    private double allServedSince() {
        return (double)
                IntStream.range(0, PER_ROW).mapToLong(servedSince::get).max().orElseThrow();
    }

    private void keepCalling(int caller) {
        while (true) {
            boolean served = false;
            try {
                served = call.getAsBoolean();
                onStandby.add(served ? 1 : 0);
            } catch (RuntimeException e) {
                failures.increment();
            }
            servedSince.set(
                    caller, served ? Math.min(servedSince.get(caller), System.currentTimeMillis()) : Long.MAX_VALUE);
            LockSupport.parkNanos(pause.toNanos());
        }
    }
}
