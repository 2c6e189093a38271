package io.github.dnsdiscovery.benchmarks.failover;

import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.StringJoiner;
import java.util.concurrent.Future;
import org.springframework.util.FileSystemUtils;

/** Breaks each row's server under the load of all columns, and prints one table: {@code Failovers direct|unbound TTL}. */
public final class Failovers {
    private static final List<Column> COLUMNS =
            List.of(Column.OURS, Column.PLAIN, Column.OURS_TUNED, Column.PLAIN_TUNED);
    private static final List<Row> ROWS = Row.of(false);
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
        Network network = new Network(folder, cached, ttl, ROWS);
        Backends backends = new Backends(network, ROWS);
        List<Future<List<Double>>> columns = Column.startCallers(COLUMNS, false, folder);
        Thread.sleep(WARM_UP.toMillis());
        List<Long> faults = new ArrayList<>();
        for (Row row : ROWS) {
            network.refillCache(row);
            faults.add(System.currentTimeMillis());
            switch (row.event()) {
                case REFUSES -> backends.crash(row);
                case DEMOTED -> backends.demote(row);
                default -> network.dropPackets(row.address());
            }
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
                    new StringJoiner(" | ", "| ", " |").add(ROWS.get(row).name());
            for (Future<List<Double>> column : columns) {
                double millis = column.get().get(Callers.FIGURES * row) - faults.get(row);
                line.add(
                        millis > GIVE_UP.toMillis()
                                ? "over " + GIVE_UP.toSeconds()
                                : String.format(
                                        Locale.ROOT,
                                        "%.1f (%,.0f)",
                                        millis / 1000,
                                        column.get().get(Callers.FIGURES * row + 1)));
            }
            System.out.println(line);
        }
        backends.deleteData();
        FileSystemUtils.deleteRecursively(folder);
    }
}
