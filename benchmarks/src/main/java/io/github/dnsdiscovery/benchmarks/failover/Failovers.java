package io.github.dnsdiscovery.benchmarks.failover;

import io.github.dnsdiscovery.benchmarks.Fork;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.StringJoiner;
import java.util.concurrent.FutureTask;
import org.springframework.util.FileSystemUtils;

/** Breaks each row's server under the load of all columns, and prints one table: {@code Failovers direct|unbound TTL}. */
public final class Failovers {
    private static final List<List<String>> COLUMNS = List.of(
            List.of("ours", "default"),
            List.of("plain", "default"),
            List.of("ours", "tuned"),
            List.of("plain", "tuned"));
    private static final Duration WARM_UP = Duration.ofSeconds(10);
    /** The old server is fenced first, so a client that asks DNS at once still gets the old address. */
    private static final Duration DNS_FOLLOWS_AFTER = Duration.ofMillis(500);
    /** So that one row's burst of new connections does not slow the next. */
    private static final Duration BETWEEN_FAULTS = Duration.ofMillis(2500);

    private static final Duration GIVE_UP = Duration.ofSeconds(90);

    private Failovers() {}

    public static void main(String[] args) {
        int status = 1;
        try {
            measure(args[0].equals("unbound"), Integer.parseInt(args[1]));
            status = 0;
        } catch (Exception e) {
            System.err.println(e);
        } finally {
            System.exit(status);
        }
    }

    private static void measure(boolean cached, int ttl) throws Exception {
        Path folder = Files.createTempDirectory("failover");
        Network network = new Network(folder, cached, ttl);
        Backends backends = new Backends(network);
        List<FutureTask<List<Double>>> columns = new ArrayList<>();
        for (List<String> column : COLUMNS) {
            columns.add(startCallers(column, folder));
        }
        Thread.sleep(WARM_UP.toMillis());
        List<Long> faults = new ArrayList<>();
        for (Row row : Row.ALL) {
            network.refillCache(row);
            faults.add(System.currentTimeMillis());
            backends.fail(row);
            Thread.sleep(DNS_FOLLOWS_AFTER.toMillis());
            network.publish(row, Row.STANDBY);
            Thread.sleep(BETWEEN_FAULTS.toMillis());
        }
        Thread.sleep(GIVE_UP.toMillis());
        Files.createFile(folder.resolve(Callers.STOP));

        System.out.printf(
                "%n| TTL %d s, %s: seconds (failed calls) | ours | plain | ours, tuned | plain, tuned |%n",
                ttl, cached ? "behind Unbound" : "straight to the name server");
        for (int row = 0; row < faults.size(); row++) {
            StringJoiner line =
                    new StringJoiner(" | ", "| ", " |").add(Row.ALL.get(row).name());
            for (FutureTask<List<Double>> column : columns) {
                double millis = column.get().get(2 * row) - faults.get(row);
                line.add(
                        millis > GIVE_UP.toMillis()
                                ? "over " + GIVE_UP.toSeconds()
                                : String.format(
                                        Locale.ROOT,
                                        "%.1f (%,.0f)",
                                        millis / 1000,
                                        column.get().get(2 * row + 1)));
            }
            System.out.println(line);
        }
        backends.deleteData();
        FileSystemUtils.deleteRecursively(folder);
    }

    /** Returns when they are calling. */
    private static FutureTask<List<Double>> startCallers(List<String> column, Path folder) throws Exception {
        FutureTask<List<Double>> result = new FutureTask<>(() -> Fork.run(Fork.command(
                // Four JVMs share the cores, and the optimizing compiler would take them all.
                ".",
                List.of("-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC"),
                Callers.class,
                List.of(column.get(0), column.get(1), folder.toString()))));
        new Thread(result).start();
        while (!Files.exists(folder.resolve(String.join("", column)))) {
            if (result.isDone()) {
                throw new IllegalStateException("The callers ended early: " + result.get());
            }
            Thread.sleep(100);
        }
        return result;
    }
}
