package io.github.dnsdiscovery.benchmarks;

import static java.util.Objects.requireNonNull;

import java.io.File;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Runs a measurement in a JVM of its own, with only the jars that it needs. */
public final class Fork {
    static final String ARMERIA_ALONE =
            "io\\.netty|armeria|micrometer|fasterxml|reactive-streams|HdrHistogram|LatencyUtils|brotli|futures-completable";

    static final String OURS = "discovery-core|dnsjava|slf4j-api|slf4j-nop";
    private static final String NETTY = "io\\.netty|slf4j-api|slf4j-nop";

    /** The MongoDB driver gets SLF4J too. Without it the driver starts java.util.logging, which slows a cold JVM. */
    private static final Map<String, String> JARS = Map.of(
            "ours", OURS,
            "driver", "mongodb-driver-core|bson|slf4j-api|slf4j-nop",
            "jndi", "no jar",
            "dnsjava", "dnsjava|slf4j-api|slf4j-nop",
            "netty", NETTY,
            "armeria", NETTY + "|" + ARMERIA_ALONE,
            "spotify", "spotify|guava|failureaccess|dnsjava|slf4j-api|slf4j-nop");

    private Fork() {}

    static String jarsOf(String peer) {
        return requireNonNull(JARS.get(peer));
    }

    static List<Double> peer(String peer, String... arguments) throws Exception {
        return run(
                jarsOf(peer),
                Workload.class,
                Stream.concat(Stream.of(peer), Stream.of(arguments)).toList());
    }

    /** Returns the numbers that the program prints after "result". */
    static List<Double> run(String jars, Class<?> program, List<String> arguments, String... options) throws Exception {
        // With a hosts file, no library can reach the machine's resolver, even to find its own name.
        Path hosts = Files.writeString(Files.createTempFile("hosts", ".txt"), "127.0.0.1 localhost\n");
        try {
            return run(command(
                    jars,
                    Stream.concat(Stream.of("-Djdk.net.hosts.file=" + hosts), Stream.of(options))
                            .toList(),
                    program,
                    arguments));
        } finally {
            Files.delete(hosts);
        }
    }

    public static List<String> command(String jars, List<String> options, Class<?> program, List<String> arguments) {
        Pattern wanted = Pattern.compile("^benchmarks-|" + jars);
        String classPath = Arrays.stream(System.getProperty("java.class.path").split(File.pathSeparator, -1))
                .filter(entry -> wanted.matcher(new File(entry).getName()).find())
                // Maven lists the starter's jars after Boot's, so the JVM searches Boot's jars for each of the
                // starter's
                // classes. The order of a folder's listing would differ from machine to machine.
                .sorted(Comparator.comparing(Fork::belongsToStarter).thenComparing(Comparator.naturalOrder()))
                .collect(Collectors.joining(File.pathSeparator));
        return Stream.of(
                        List.of(Path.of(System.getProperty("java.home"), "bin", "java")
                                .toString()),
                        options,
                        List.of("-cp", classPath, program.getName()),
                        arguments)
                .flatMap(List::stream)
                .toList();
    }

    private static boolean belongsToStarter(String jar) {
        String name = new File(jar).getName();
        return name.startsWith("io.github.dnsdiscovery.") || name.startsWith("dnsjava.");
    }

    public static List<Double> run(List<String> command) throws Exception {
        Path output = Files.createTempFile("benchmark", ".txt");
        Process process = new ProcessBuilder(command)
                .redirectErrorStream(true)
                .redirectOutput(output.toFile())
                .start();
        try {
            process.waitFor(10, TimeUnit.MINUTES);
            String printed = Files.readString(output);
            String result = printed.lines()
                    .filter(line -> line.startsWith("result "))
                    .findFirst()
                    .orElseThrow(() ->
                            new IllegalStateException(command.subList(command.indexOf("-cp") + 2, command.size())
                                    + " gave no result:\n" + printed.substring(0, Math.min(printed.length(), 4000))));
            return Arrays.stream(result.split(" ", -1))
                    .skip(1)
                    .map(Double::valueOf)
                    .toList();
        } finally {
            process.destroyForcibly();
            Files.delete(output);
        }
    }

    /** Ends a forked program, whatever threads its library has left. */
    @SuppressWarnings("SystemExitOutsideMain")
    public static void report(double... numbers) {
        StringBuilder line = new StringBuilder("result");
        for (double number : numbers) {
            line.append(' ').append(number);
        }
        System.out.println(line);
        Runtime.getRuntime().halt(0);
    }

    public static double median(List<Double> values) {
        return values.stream().sorted().toList().get(values.size() / 2);
    }
}
