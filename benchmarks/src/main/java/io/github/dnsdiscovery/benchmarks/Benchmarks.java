package io.github.dnsdiscovery.benchmarks;

import static java.util.Objects.requireNonNull;

import io.github.dnsdiscovery.benchmarks.overhead.Overhead;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.StringJoiner;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.openjdk.jmh.annotations.Mode;
import org.openjdk.jmh.profile.GCProfiler;
import org.openjdk.jmh.results.RunResult;
import org.openjdk.jmh.runner.Runner;
import org.openjdk.jmh.runner.options.OptionsBuilder;
import org.openjdk.jmh.runner.options.TimeValue;
import org.openjdk.jmh.runner.options.VerboseMode;

/** Prints the tables of docs/performance.md. Arguments choose rows and peers by name; the default is all. After {@code clients}, they are patterns for the rows of that table. */
public final class Benchmarks {

    private static final List<String> PEERS =
            List.of("ours", "driver", "jndi", "dnsjava", "netty", "armeria", "spotify");
    private static final List<String> ROWS = List.of(
            "cold",
            "far",
            "lossy",
            "silent",
            "serial",
            "burst",
            "reads",
            "footprint",
            "seed",
            "boot",
            "cds",
            "clients",
            "failover",
            "ordinary",
            "backend",
            "restart",
            "call",
            "query",
            "move");

    private final Servers servers;
    private final List<String> peers;

    private Benchmarks(Servers servers, List<String> peers) {
        this.servers = servers;
        this.peers = peers;
    }

    public static void main(String[] args) throws Exception {
        if (args.length > 0 && args[0].equals("clients")) {
            Overhead.print(String.join("|", List.of(args).subList(1, args.length)));
            return;
        }
        if (!Stream.concat(PEERS.stream(), ROWS.stream()).toList().containsAll(List.of(args))) {
            throw new IllegalArgumentException("Name some of the rows " + ROWS + " and of the peers " + PEERS);
        }
        try (Servers servers = new Servers()) {
            Benchmarks benchmarks = new Benchmarks(servers, chosen(PEERS, args));
            // The servers' own code must be compiled before anybody is timed against them.
            Fork.peer("jndi", "burst", servers.good);
            System.out.printf(
                    "Java %s, %d processors%n%n| Work | %s |%n",
                    Runtime.version(),
                    Runtime.getRuntime().availableProcessors(),
                    String.join(" | ", benchmarks.peers));
            for (String row : chosen(ROWS, args)) {
                benchmarks.measure(row);
            }
        }
    }

    private static List<String> chosen(List<String> all, String[] args) {
        List<String> named = all.stream().filter(List.of(args)::contains).toList();
        return named.isEmpty() ? all : named;
    }

    private void measure(String row) throws Exception {
        switch (row) {
            case "cold" -> runInPrivateNetwork(ColdRows.class, peers);
            case "far" ->
                compare(
                        "One name / 50 names, 20 ms round trip, ms",
                        "%.1f / %.1f",
                        3,
                        List.of("ours", "netty"),
                        row,
                        servers.good);
            case "lossy" -> compare("p99 of 500 lookups at 10% loss, ms", "%,.0f", 1, PEERS, row, servers.good);
            case "silent" ->
                compare(
                        "First of two servers silent: first / later, ms",
                        "%,.0f / %,.0f",
                        1,
                        PEERS,
                        row,
                        servers.silent,
                        servers.good);
            case "serial" ->
                compare("Serial lookups a second", "%,.0f", 3, List.of("ours", "driver"), row, servers.good);
            case "burst" ->
                compare(
                        "10,000 names at once: ms / most sockets",
                        "%,.0f / %,.0f",
                        3,
                        List.of("ours", "driver"),
                        row,
                        servers.good);
            case "reads" -> reads();
            case "footprint" -> footprint();
            case "boot", "cds" -> runInPrivateNetwork(StartupRows.class, List.of(row));
            case "clients" -> Overhead.print("");
            case "failover" -> ClientRows.failover();
            case "ordinary" -> ClientRows.ordinaryEvents();
            case "backend" -> ClientRows.silentBackend();
            case "restart" -> ClientRows.rollingRestart();
            case "call" -> ClientRows.healthyCall();
            case "query" -> ClientRows.cheapQuery();
            case "move" -> ClientRows.poolMove();
            default -> SeedLoad.measure();
        }
    }

    /** The program gets every jar, since it chooses those of the JVMs that it starts. */
    private static void runInPrivateNetwork(Class<?> program, List<String> arguments) throws Exception {
        PrivateNetwork.run(
                ".",
                program,
                arguments,
                "-Dslf4j.provider=org.slf4j.helpers.NOP_FallbackServiceProvider",
                "-Dslf4j.internal.verbosity=ERROR");
    }

    /** Peers take turns, so that a drift of the machine hits all alike. Contenders get several JVMs, and the others one. A result's last number is its failures. */
    private void compare(String title, String format, int forks, List<String> contenders, String... arguments)
            throws Exception {
        Map<String, List<List<Double>>> results = new LinkedHashMap<>();
        Set<String> crashes = new HashSet<>();
        for (int fork = 0; fork < forks; fork++) {
            for (String peer : peers) {
                List<List<Double>> runs = results.computeIfAbsent(peer, name -> new ArrayList<>());
                if (fork > 0 && !contenders.contains(peer)) {
                    continue;
                }
                try {
                    runs.add(Fork.peer(peer, arguments));
                } catch (IllegalStateException crashed) {
                    System.err.println(crashed.getMessage());
                    crashes.add(peer);
                }
            }
        }
        StringJoiner line = new StringJoiner(" | ", "| ", " |").add(title);
        for (String peer : peers) {
            List<List<Double>> runs = requireNonNull(results.get(peer));
            if (crashes.contains(peer)) {
                line.add("crashed");
                continue;
            }
            List<Double> median = runs.stream()
                    .sorted(Comparator.comparing(run -> run.get(0)))
                    .toList()
                    .get(runs.size() / 2);
            int failed = runs.stream()
                    .mapToInt(run -> run.get(run.size() - 1).intValue())
                    .sum();
            line.add(String.format(Locale.ROOT, format, median.toArray())
                    + (failed == 0 ? "" : String.format(Locale.ROOT, " (%,d failed)", failed)));
        }
        System.out.println(line);
    }

    private static void reads() throws Exception {
        Path hosts = Files.writeString(Files.createTempFile("hosts", ".txt"), "127.0.0.1 localhost\n");
        for (RunResult run : new Runner(new OptionsBuilder()
                        .include(ReadBenchmark.class.getName())
                        .mode(Mode.AverageTime)
                        .timeUnit(TimeUnit.NANOSECONDS)
                        .forks(1)
                        .warmupIterations(3)
                        .warmupTime(TimeValue.seconds(1))
                        .measurementIterations(5)
                        .measurementTime(TimeValue.seconds(1))
                        .jvmArgsAppend("-Djdk.net.hosts.file=" + hosts)
                        .addProfiler(GCProfiler.class)
                        .verbosity(VerboseMode.SILENT)
                        .shouldFailOnError(true)
                        .build())
                .run()) {
            System.out.printf(
                    Locale.ROOT,
                    "| %s, %s endpoints | %.2f +- %.2f ns | %.1f bytes |%n",
                    run.getPrimaryResult().getLabel(),
                    run.getParams().getParam("size"),
                    run.getPrimaryResult().getScore(),
                    run.getPrimaryResult().getScoreError(),
                    requireNonNull(run.getSecondaryResults().get("gc.alloc.rate.norm"))
                            .getScore());
        }
        Files.delete(hosts);
    }

    private void footprint() throws Exception {
        for (String count : List.of("1000", "10000")) {
            List<Double> result = Fork.run(Fork.OURS, Footprint.class, List.of(servers.good, count));
            System.out.printf(
                    Locale.ROOT,
                    "| %s watched services | %.0f threads | %,.0f bytes each |%n",
                    count,
                    result.get(0),
                    result.get(1));
        }
    }
}
