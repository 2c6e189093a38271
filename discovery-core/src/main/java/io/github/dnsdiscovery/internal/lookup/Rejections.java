package io.github.dnsdiscovery.internal.lookup;

import io.github.dnsdiscovery.Rejection;
import io.github.dnsdiscovery.internal.dns.Limits;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.stream.Collectors;

/** The records that one lookup rejected. Their number is limited, since DNS data is untrusted. */
final class Rejections {

    private static final int MAX_QUOTED = 10;
    private static final int MAX_TEXT_LENGTH = 1000;

    private final List<Rejection> rejections = new ArrayList<>(0);

    void add(String record, String reason) {
        if (rejections.size() < Limits.REJECTIONS) {
            rejections.add(new Rejection(shorten(record), shorten(reason)));
        }
    }

    /** Returns the rejections sorted, so that the order of the records in a reply makes no difference. */
    List<Rejection> list() {
        return rejections.isEmpty()
                ? List.of()
                : rejections.stream()
                        .distinct()
                        .sorted(Comparator.comparing(Rejection::toString))
                        .toList();
    }

    /** Returns a sentence to append to an error, or an empty string if nothing was rejected. */
    String summary() {
        List<Rejection> all = list();
        return all.isEmpty()
                ? ""
                : all.stream()
                        .limit(MAX_QUOTED)
                        .map(Rejection::toString)
                        .collect(
                                Collectors.joining("; ", " Rejected: ", all.size() > MAX_QUOTED ? "; and more." : "."));
    }

    private static String shorten(String text) {
        return text.length() <= MAX_TEXT_LENGTH ? text : text.substring(0, MAX_TEXT_LENGTH) + "...";
    }
}
