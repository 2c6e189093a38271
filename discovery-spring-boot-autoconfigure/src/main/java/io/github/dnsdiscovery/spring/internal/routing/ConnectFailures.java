package io.github.dnsdiscovery.spring.internal.routing;

import java.util.Objects;
import java.util.stream.Stream;

/** Reads a client's exception, whose cause each library wraps in its own way. */
public final class ConnectFailures {
    private static final int DEEPEST_CAUSE = 20;

    private ConnectFailures() {}

    public static boolean isTimeout(Throwable failure) {
        return causes(failure)
                .anyMatch(cause -> cause.getClass().getSimpleName().endsWith("TimeoutException"));
    }

    public static Stream<Throwable> causes(Throwable failure) {
        return Stream.iterate(failure, Objects::nonNull, Throwable::getCause).limit(DEEPEST_CAUSE);
    }
}
