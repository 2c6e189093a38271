package io.github.dnsdiscovery.benchmarks;

import static java.util.Objects.requireNonNull;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;

/**
 * Times a JVM's first lookup, for which each library reads the system's resolver settings: {@code ColdRows PEER...}. It
 * runs in a {@link PrivateNetwork}, and the peers take turns.
 */
final class ColdRows {
    private static final int ROUNDS = Integer.getInteger("benchmarks.rounds", 21);

    private ColdRows() {}

    public static void main(String[] peers) throws Exception {
        PrivateNetwork.startNameServer();
        Map<String, List<Double>> millis = new HashMap<>();
        // The first round is left out, because it also waits for the name server's own classes.
        for (int round = -1; round < ROUNDS; round++) {
            for (String peer : peers) {
                List<Double> result =
                        Fork.run(Fork.command(Fork.jarsOf(peer), List.of(), ColdLookup.class, List.of(peer)));
                if (round >= 0) {
                    millis.computeIfAbsent(peer, name -> new ArrayList<>()).add(result.get(0));
                }
            }
        }
        System.out.print("| Cold JVM to the first answer, ms |");
        for (String peer : peers) {
            System.out.printf(Locale.ROOT, " %.0f |", Fork.median(requireNonNull(millis.get(peer))));
        }
        System.out.println();
        Runtime.getRuntime().halt(0);
    }
}
