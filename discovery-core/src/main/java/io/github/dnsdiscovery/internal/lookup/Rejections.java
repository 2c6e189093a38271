package io.github.dnsdiscovery.internal.lookup;

import io.github.dnsdiscovery.Rejection;
import io.github.dnsdiscovery.internal.dns.Limits;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.stream.Collectors;

/** The records that one lookup left out. Bounded, since DNS decides how many there are. */
final class Rejections {

    private static final int MOST_QUOTED = 10;
    private static final int LONGEST_TEXT = 1000;

    private final List<Rejection> kept = new ArrayList<>(0);

    void add(String record, String reason) {
        if (kept.size() < Limits.REJECTIONS) {
            kept.add(new Rejection(shorten(record), shorten(reason)));
        }
    }

    /** Sorted, so that the order of records makes no difference. */
    List<Rejection> list() {
        return kept.isEmpty()
                ? List.of()
                : kept.stream()
                        .distinct()
                        .sorted(Comparator.comparing(Rejection::toString))
                        .toList();
    }

    /** A sentence to append to an error; empty if nothing was left out. */
    String summary() {
        List<Rejection> all = list();
        return all.isEmpty()
                ? ""
                : all.stream()
                        .limit(MOST_QUOTED)
                        .map(Rejection::toString)
                        .collect(Collectors.joining(
                                "; ", " Rejected: ", all.size() > MOST_QUOTED ? "; and more." : "."));
    }

    private static String shorten(String text) {
        return text.length() <= LONGEST_TEXT ? text : text.substring(0, LONGEST_TEXT) + "...";
    }
}
