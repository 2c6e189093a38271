package io.github.dnsdiscovery.internal.routing;

import java.io.IOException;
import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;

/** What a client's exception says, going by classes alone: its message may hold a secret. */
final class Causes {

    private static final int DEEPEST = 20;

    private Causes() {}

    static boolean isTimeout(Throwable failure) {
        return chain(failure).stream()
                .anyMatch(cause -> cause.getClass().getSimpleName().endsWith("TimeoutException"));
    }

    /** The first that is about the network, else the innermost. */
    static String name(Throwable failure) {
        List<Throwable> chain = chain(failure);
        return chain.stream()
                .filter(IOException.class::isInstance)
                .findFirst()
                .orElse(chain.get(chain.size() - 1))
                .getClass()
                .getSimpleName();
    }

    private static List<Throwable> chain(Throwable failure) {
        return Stream.iterate(failure, Objects::nonNull, Throwable::getCause)
                .limit(DEEPEST)
                .toList();
    }
}
