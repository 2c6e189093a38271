package io.github.dnsdiscovery.benchmarks;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import org.springframework.util.FileSystemUtils;

/** The start-up of the smallest Boot application: without the starter, with no service, and with five. They take turns. */
final class StartupRows {
    /** What spring-boot-starter brings. */
    private static final String BOOT =
            "\\.spring-(core|context|aop|beans|expression|boot|boot-autoconfigure)-\\d|micrometer-(observation|commons)|logback|log4j|slf4j-api|jul-to|snakeyaml-\\d|jakarta.annotation|commons-logging|jspecify";

    static final String WITH_STARTER = BOOT + "|discovery-|dnsjava-\\d";

    private static final int ROUNDS = Integer.getInteger("benchmarks.rounds", 15);

    private StartupRows() {}

    private record Variant(String title, String jars, List<String> settings) {}

    /** Runs in a {@link PrivateNetwork}, where the applications read the system's resolver settings: {@code StartupRows boot|cds}. */
    public static void main(String[] args) throws Exception {
        PrivateNetwork.startNameServer();
        measure(args[0].equals("cds"));
        Runtime.getRuntime().halt(0);
    }

    private static void measure(boolean cds) throws Exception {
        List<Variant> variants = List.of(
                new Variant("without the starter", BOOT, List.of()),
                new Variant("with it, and no service", WITH_STARTER, List.of()),
                new Variant("with five services", WITH_STARTER, services("near")),
                new Variant("...whose name server is 20 ms away", WITH_STARTER, services("far")));
        Path archives = Files.createTempDirectory("cds");
        double[][] millis = new double[variants.size()][ROUNDS];
        for (int i = 0; cds && i < variants.size(); i++) {
            start(variants.get(i), "-XX:ArchiveClassesAtExit=" + archives.resolve(i + ".jsa"));
        }
        for (int round = 0; round < ROUNDS; round++) {
            for (int turn = 0; turn < variants.size(); turn++) {
                int i = (round + turn) % variants.size();
                millis[i][round] = cds
                        ? start(variants.get(i), "-Xshare:on", "-XX:SharedArchiveFile=" + archives.resolve(i + ".jsa"))
                        : start(variants.get(i));
            }
        }
        FileSystemUtils.deleteRecursively(archives);
        double base = median(round -> millis[0][round]);
        for (int i = 0; i < variants.size(); i++) {
            double[] own = millis[i];
            double added = median(round -> own[round] - millis[0][round]);
            System.out.printf(
                    Locale.ROOT,
                    "| Boot start-up%s, %s | %,.0f ms | %+.0f ms, %+.1f%% |%n",
                    cds ? " with CDS" : "",
                    variants.get(i).title(),
                    median(round -> own[round]),
                    added,
                    100 * added / base);
        }
    }

    private static double median(IntFunction<Double> ofRound) {
        return Fork.median(IntStream.range(0, ROUNDS).mapToObj(ofRound).toList());
    }

    private static List<String> services(String distance) {
        return IntStream.range(0, 5)
                .mapToObj(i -> "--discovery.services.s" + i + ".uri=" + (i < 2 ? "mongodb+srv" : "srv") + "://"
                        + distance + i + ".bench.test.")
                .toList();
    }

    private static double start(Variant variant, String... options) throws Exception {
        List<Double> result =
                Fork.run(Fork.command(variant.jars(), List.of(options), BootApplication.class, variant.settings()));
        int hosts = variant.settings().isEmpty() ? 0 : Servers.HOSTS;
        if (result.get(1).intValue() != hosts) {
            throw new IllegalStateException("The application found " + result.get(1) + " hosts, and not " + hosts);
        }
        return result.get(0);
    }
}
