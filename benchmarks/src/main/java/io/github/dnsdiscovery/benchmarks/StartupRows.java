package io.github.dnsdiscovery.benchmarks;

import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.stream.IntStream;

/** The start-up of the smallest Boot application: without the starter, with no service, and with five. They take turns. */
final class StartupRows {
    /** What spring-boot-starter brings. */
    private static final String BOOT =
            "\\.spring-(core|context|aop|beans|expression|boot|boot-autoconfigure)-\\d|micrometer-(observation|commons)|logback|log4j|slf4j-api|jul-to|snakeyaml-\\d|jakarta.annotation|commons-logging|jspecify";

    static final String WITH_STARTER = BOOT + "|discovery-|dnsjava-\\d";

    private static final int ROUNDS = 41;

    private StartupRows() {}

    static void measure(String nameServer) throws Exception {
        List<String> services = new ArrayList<>(List.of("--discovery.dns.servers=" + nameServer));
        IntStream.range(0, 5)
                .forEach(i -> services.add("--discovery.services.s" + i + ".uri=" + (i < 2 ? "mongodb+srv" : "srv")
                        + "://near" + i + ".bench.test."));
        List<Double> without = new ArrayList<>();
        List<Double> idle = new ArrayList<>();
        List<Double> five = new ArrayList<>();
        for (int round = 0; round < ROUNDS; round++) {
            without.add(start(BOOT, List.of(), 0));
            idle.add(start(WITH_STARTER, List.of(), 0));
            five.add(start(WITH_STARTER, services, Servers.HOSTS));
        }
        double base = Fork.median(without);
        System.out.printf(
                Locale.ROOT,
                "| Boot start-up | %,.0f ms without the starter | %,.0f ms with no service (%+.1f%%) | %,.0f ms with five (%+.1f%%) |%n",
                base,
                Fork.median(idle),
                100 * (Fork.median(idle) / base - 1),
                Fork.median(five),
                100 * (Fork.median(five) / base - 1));
    }

    private static double start(String jars, List<String> settings, int hosts) throws Exception {
        List<Double> result = Fork.run(jars, BootApplication.class, settings);
        if (result.get(1).intValue() != hosts) {
            throw new IllegalStateException("The application found " + result.get(1) + " hosts, and not " + hosts);
        }
        return result.get(0);
    }
}
