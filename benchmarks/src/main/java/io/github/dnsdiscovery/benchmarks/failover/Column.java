package io.github.dnsdiscovery.benchmarks.failover;

import io.github.dnsdiscovery.benchmarks.Fork;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Future;
import java.util.concurrent.FutureTask;

/** How the clients of one JVM name their servers. */
enum Column {
    OURS,
    PLAIN,
    OURS_TUNED,
    PLAIN_TUNED,
    /** SRV lists the standby at a later priority. */
    STANDBY_LISTED,
    /** The same, with {@code failover-after}. */
    FAILOVER_AFTER,
    HOST_LIST;

    boolean isOurs() {
        return this == OURS || this == OURS_TUNED || usesSrv();
    }

    boolean usesSrv() {
        return this == STANDBY_LISTED || this == FAILOVER_AFTER;
    }

    boolean isTuned() {
        return this == OURS_TUNED || this == PLAIN_TUNED;
    }

    /** Returns when all are calling. */
    static List<Future<List<Double>>> startCallers(List<Column> columns, boolean ordinary, Path folder)
            throws Exception {
        List<Future<List<Double>>> results = new ArrayList<>();
        for (Column column : columns) {
            FutureTask<List<Double>> result = new FutureTask<>(() -> Fork.run(Fork.command(
                    ".",
                    // The JVMs share the cores, and the optimizing compiler would take them all.
                    List.of("-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC"),
                    Callers.class,
                    List.of(column.name(), String.valueOf(ordinary), folder.toString()))));
            new Thread(result).start();
            while (!Files.exists(folder.resolve(column.name()))) {
                if (result.isDone()) {
                    throw new IllegalStateException("The callers ended early: " + result.get());
                }
                Thread.sleep(100);
            }
            results.add(result);
        }
        Files.createFile(folder.resolve(Callers.GO));
        return results;
    }
}
