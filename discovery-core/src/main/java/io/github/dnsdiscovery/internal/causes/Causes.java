package io.github.dnsdiscovery.internal.causes;

import java.io.IOException;
import java.net.ConnectException;
import java.net.NoRouteToHostException;
import java.net.SocketException;
import java.net.SocketTimeoutException;
import java.net.UnknownHostException;
import java.nio.channels.UnresolvedAddressException;
import java.nio.channels.UnsupportedAddressTypeException;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.stream.Stream;

/** Reads a client's exception, which each library words in its own way. Its message may hold a secret, so none is passed on. */
public final class Causes {

    private static final int DEEPEST = 20;

    private Causes() {}

    /** As opposed to a connection that was made and then broke. */
    public static boolean isConnectFailure(Throwable failure) {
        return chain(failure)
                .anyMatch(cause -> cause instanceof ConnectException
                        || cause instanceof UnknownHostException
                        || cause instanceof UnresolvedAddressException
                        || cause instanceof UnsupportedAddressTypeException
                        // The JDK's and Apache's, by name since neither need be there.
                        || cause.getClass().getName().endsWith("ConnectTimeoutException")
                        || (cause instanceof SocketTimeoutException
                                && message(cause).startsWith("connect time"))
                        // "No route to host" and "Network is unreachable" can also end a connection that has carried a
                        // request.
                        || (cause instanceof SocketException
                                && !message(cause).contains("closed")
                                && wasThrownByConnect(cause)));
    }

    private static boolean wasThrownByConnect(Throwable failure) {
        // Netty's native transport has no such frame, and names the call.
        return message(failure).contains("onnect(..) failed")
                || Arrays.stream(failure.getStackTrace())
                        .limit(3)
                        .map(StackTraceElement::getMethodName)
                        .anyMatch(method -> method.matches("connect0?|(poll|finish)Connect(Now)?"));
    }

    public static boolean isTimeout(Throwable failure) {
        return chain(failure)
                .anyMatch(cause -> cause.getClass().getSimpleName().endsWith("TimeoutException")
                        || message(cause).contains("timed out"));
    }

    /**
     * The system's own timeout has the same class as a refusal, and its message may be in any language.
     *
     * @param prompt whether the failure came too soon to be a timeout
     */
    public static boolean isRefusal(Throwable failure, boolean prompt) {
        return chain(failure).anyMatch(cause -> message(cause).contains("refused"))
                || (prompt
                        && chain(failure).anyMatch(ConnectException.class::isInstance)
                        && !isTimeout(failure)
                        && chain(failure)
                                .noneMatch(cause -> cause instanceof NoRouteToHostException
                                        || message(cause).matches("(?s).*(unreachable|no route).*")));
    }

    /** The first that is about the network, else the innermost. */
    public static String name(Throwable failure) {
        List<Throwable> chain = chain(failure).toList();
        return chain.stream()
                .filter(IOException.class::isInstance)
                .findFirst()
                .orElse(chain.get(chain.size() - 1))
                .getClass()
                .getSimpleName();
    }

    private static String message(Throwable cause) {
        return String.valueOf(cause.getMessage()).toLowerCase(Locale.ROOT);
    }

    private static Stream<Throwable> chain(Throwable failure) {
        return Stream.iterate(failure, Objects::nonNull, Throwable::getCause).limit(DEEPEST);
    }
}
