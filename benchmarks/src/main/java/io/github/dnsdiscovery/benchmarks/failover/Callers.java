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
 * One column's load on all rows: {@code Callers ours|plain default|tuned FOLDER}. Gives for each row the time since when all
 * callers have been served by the standby, and the calls that failed.
 */
public final class Callers {
    static final String STOP = "stop";
    private static final int PER_ROW = 4;
    private static final Duration PAUSE = Duration.ofMillis(100);

    private final AtomicLongArray servedSince = new AtomicLongArray(PER_ROW);
    private final LongAdder failures = new LongAdder();

    private Callers(BooleanSupplier call) {
        if (call.getAsBoolean()) {
            throw new IllegalStateException("The standby serves before the fault");
        }
        for (int i = 0; i < PER_ROW; i++) {
            int caller = i;
            servedSince.set(caller, Long.MAX_VALUE);
            new Thread(() -> keepCalling(caller, call)).start();
        }
    }

    public static void main(String[] args) throws Exception {
        boolean tuned = args[1].equals("tuned");
        if (tuned) {
            Security.setProperty("networkaddress.cache.ttl", "1");
            // gRPC has a cache of its own, and reads the system property.
            System.setProperty("networkaddress.cache.ttl", "1");
        }
        Map<Row.Fault, Application> applications = new HashMap<>();
        Row.ALL.forEach(row -> applications.computeIfAbsent(
                row.fault(), fault -> new Application(fault, args[0].equals("ours"), tuned)));
        List<Callers> rows = Row.ALL.stream()
                .map(row -> new Callers(
                        requireNonNull(applications.get(row.fault())).call(row)))
                .toList();
        Files.createFile(Path.of(args[2], args[0] + args[1]));
        while (!Files.exists(Path.of(args[2], STOP))) {
            Thread.sleep(100);
        }
        Fork.report(rows.stream()
                .flatMapToDouble(row -> DoubleStream.of(row.allServedSince(), row.failures.doubleValue()))
                .toArray());
    }

    private double allServedSince() {
        return (double)
                IntStream.range(0, PER_ROW).mapToLong(servedSince::get).max().orElseThrow();
    }

    private void keepCalling(int caller, BooleanSupplier call) {
        while (true) {
            boolean served = false;
            try {
                served = call.getAsBoolean();
            } catch (RuntimeException e) {
                failures.increment();
            }
            servedSince.set(
                    caller, served ? Math.min(servedSince.get(caller), System.currentTimeMillis()) : Long.MAX_VALUE);
            LockSupport.parkNanos(PAUSE.toNanos());
        }
    }
}
