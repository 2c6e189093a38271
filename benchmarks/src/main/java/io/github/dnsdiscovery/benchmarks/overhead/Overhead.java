package io.github.dnsdiscovery.benchmarks.overhead;

import io.github.dnsdiscovery.benchmarks.PrivateNetwork;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Pattern;

/** Prints the table of {@code benchmarks/run clients}. Each family of clients gets a JVM and a network of its own. */
public final class Overhead {
    /** Every library, but none of those whose presence makes Spring Boot or Spring Cloud configure something. */
    private static final String COMMON_JARS =
            "^(?!.*(\\.spring-boot-|spring-cloud|spring-data-commons|spring-retry|slf4j-nop|armeria))|\\.spring-boot(-autoconfigure)?-\\d";

    private static final List<Family> FAMILIES = List.of(
            new RestClients(),
            new WebClients(),
            new BalancedClients(),
            new Gateway("webmvc"),
            new Gateway("webflux"),
            new GrpcClients(),
            new JdbcClients(),
            new R2dbcClients(),
            new RedisClients(),
            new RabbitClients(),
            new MongoClients(),
            new Sockets());

    /** How long each row is warmed up, and then how long it is measured. */
    private static final long ROW_MILLIS = Long.getLong("benchmarks.millis", 2800);

    private Overhead() {}

    /** Prints the rows in whose first four cells the regular expression is found, whatever its case. */
    public static void print(String pattern) throws Exception {
        if (FAMILIES.stream().allMatch(family -> matching(family, pattern).isEmpty())) {
            throw new IllegalArgumentException("No row matches '" + pattern + "'. Try redis, TLS or virtual.");
        }
        System.out.printf("""
                Java %s, %d processors. The same client calls the same server on a plain host name and on a service, in turns.
                A ratio of 1.020 means that a call on the service takes 2%% longer. With several callers, the time for a call
                is the elapsed time divided by the calls of all of them.

                | Client | One call | Transport | Callers | Time on a plain name, microseconds | Time on a service, as a ratio | 95%% confidence interval of the ratio |
                |---|---|---|---|--:|--:|--:|
                """, Runtime.version(), Runtime.getRuntime().availableProcessors());
        List<String> failures = new ArrayList<>();
        for (int i = 0; i < FAMILIES.size(); i++) {
            Family family = FAMILIES.get(i);
            if (matching(family, pattern).isEmpty()) {
                continue;
            }
            try {
                PrivateNetwork.run(
                        COMMON_JARS + "|" + family.modules(),
                        Overhead.class,
                        List.of(String.valueOf(i), pattern),
                        "-Dhttp.maxConnections=" + Callers.MANY,
                        // Netty warns if it finds no network card to take this from.
                        "-Dio.netty.machineId=02:00:00:00:00:01",
                        "-Xms1g",
                        "-Xmx1g");
            } catch (IOException failure) {
                failures.add(family.getClass().getSimpleName() + ": " + failure.getMessage());
            }
        }
        if (!failures.isEmpty()) {
            throw new IOException("The table lacks rows. " + String.join(" ", failures));
        }
    }

    private static List<Row> matching(Family family, String pattern) {
        Pattern wanted = Pattern.compile(pattern, Pattern.CASE_INSENSITIVE);
        return family.rows().stream()
                .filter(row -> wanted.matcher(row.title()).find())
                .toList();
    }

    /** Measures one family, and ends the JVM whatever threads its clients have left: {@code Overhead INDEX PATTERN}. */
    @SuppressWarnings("CatchAndPrintStackTrace")
    public static void main(String[] args) {
        try {
            Family family = FAMILIES.get(Integer.parseInt(args[0]));
            measure(family, matching(family, args[1]));
            Runtime.getRuntime().halt(0);
        } catch (Throwable failure) {
            failure.printStackTrace();
            Runtime.getRuntime().halt(1);
        }
    }

    private static void measure(Family family, List<Row> rows) throws Exception {
        List<Row> runnable = new ArrayList<>();
        for (Row row : rows) {
            if (!family.isInstalled()) {
                System.out.printf("| %s | skipped: %s is not installed | | |%n", row.title(), family.program());
            } else if (row.callers() == Callers.VIRTUAL_THREADS
                    && Runtime.version().feature() < 21) {
                System.out.printf("| %s | skipped: needs Java 21 or later | | |%n", row.title());
            } else {
                runnable.add(row);
            }
        }
        if (runnable.isEmpty()) {
            return;
        }
        PrivateNetwork.startNameServer();
        LocalServers.createCertificate();
        family.startServer();
        Side service = new Side(true);
        Side plain = new Side(false);
        List<Comparison> comparisons = new ArrayList<>();
        for (Row row : runnable) {
            comparisons.add(new Comparison(row, row.control() ? new Side(false) : service, plain));
        }
        // All rows are warmed up before any is measured, because a new row makes the JIT compile shared code again.
        // The first row is warmed up twice, since it also pays for the code that all of them use.
        comparisons.get(0).warmUp(ROW_MILLIS);
        for (Comparison comparison : comparisons) {
            comparison.warmUp(ROW_MILLIS);
        }
        for (Comparison comparison : comparisons) {
            comparison.warmUp(ROW_MILLIS / 10);
            System.out.println(comparison.measure(ROW_MILLIS));
        }
    }
}
