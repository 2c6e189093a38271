package io.github.dnsdiscovery.benchmarks.failover;

import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.StringJoiner;
import java.util.concurrent.Future;
import org.springframework.util.FileSystemUtils;

/** Puts each row's server through an event that is no failure, under the load of all columns, and prints one table. */
public final class OrdinaryEvents {
    private static final List<Column> COLUMNS =
            List.of(Column.OURS, Column.PLAIN, Column.STANDBY_LISTED, Column.FAILOVER_AFTER, Column.HOST_LIST);
    private static final List<Row> ROWS = Row.of(true);
    private static final Duration TTL = Duration.ofSeconds(5);
    private static final Duration WARM_UP = Duration.ofSeconds(10);
    private static final Duration DOWN = Duration.ofSeconds(2);
    private static final Duration SYNS_DROPPED = Duration.ofSeconds(5);

    /** Longer than the JVM's cache of addresses. */
    private static final Duration AFTERMATH = Duration.ofSeconds(35);

    private OrdinaryEvents() {}

    public static void main(String[] args) {
        int status = 1;
        try {
            measure();
            status = 0;
        } catch (Exception e) {
            System.err.println(e);
        } finally {
            System.exit(status);
        }
    }

    private static List<Row> rowsOf(Row.Event event) {
        return ROWS.stream().filter(row -> row.event() == event).toList();
    }

    private static void measure() throws Exception {
        Path folder = Files.createTempDirectory("ordinary");
        Network network = new Network(folder, true, (int) TTL.toSeconds(), ROWS);
        Backends backends = new Backends(network, ROWS);
        List<Future<List<Double>>> results = Column.startCallers(COLUMNS, true, folder);
        Thread.sleep(WARM_UP.toMillis());
        // The old servers are given two TTLs before they stop.
        for (Row row : rowsOf(Row.Event.DEPLOY)) {
            network.publish(row, Row.STANDBY);
        }
        network.dropSyns(rowsOf(Row.Event.SYNS).stream().map(Row::address).toList(), SYNS_DROPPED);
        Thread.sleep(TTL.plusSeconds(1).toMillis());
        for (Row row : rowsOf(Row.Event.DEPLOY)) {
            backends.stop(row);
        }
        for (Row row : rowsOf(Row.Event.RESTART)) {
            backends.stop(row);
            Thread.sleep(DOWN.toMillis());
            backends.startAgain(row);
        }
        Thread.sleep(AFTERMATH.toMillis());
        Files.createFile(folder.resolve(Callers.STOP));

        System.out.printf(
                "%n| Calls lost (writes on the standby) | ours | plain | standby listed | with failover-after | host list |%n");
        for (Row row : ROWS) {
            StringJoiner line = new StringJoiner(" | ", "| ", " |").add(row.name());
            for (Column column : COLUMNS) {
                List<Double> figures = results.get(COLUMNS.indexOf(column)).get();
                int first = Callers.FIGURES * ROWS.indexOf(row);
                // In a deploy, the standby is the successor.
                String diverted = row.event() == Row.Event.DEPLOY
                        ? ""
                        : " (" + figures.get(first + 2).intValue() + ")";
                boolean applies = column != Column.HOST_LIST || row.client().takesHostList();
                line.add(applies ? figures.get(first + 1).intValue() + diverted : "");
            }
            System.out.println(line);
        }
        backends.deleteData();
        FileSystemUtils.deleteRecursively(folder);
    }
}
