package io.github.dnsdiscovery.internal.spi;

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

/** Classifies a client library's exception. Its message may hold a secret, so no method returns any part of it. */
public final class Causes {

    private static final int MAX_DEPTH = 20;

    private Causes() {}

    /** Returns whether no connection was made, as opposed to one that was made and then broke. */
    public static boolean isConnectFailure(Throwable failure) {
        return chain(failure)
                .anyMatch(cause -> cause instanceof ConnectException
                        || cause instanceof UnknownHostException
                        || cause instanceof UnresolvedAddressException
                        || cause instanceof UnsupportedAddressTypeException
                        // These classes of the JDK's and Apache's HTTP clients may be absent, so they are matched by
                        // name.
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

    /** Returns whether the class of any cause says that it is a timeout, whatever the messages say. */
    public static boolean hasTimeoutException(Throwable failure) {
        return chain(failure).anyMatch(cause -> cause.getClass().getSimpleName().endsWith("TimeoutException"));
    }

    /** Returns whether the class or the message of any cause says that it is a timeout. */
    public static boolean isTimeout(Throwable failure) {
        return hasTimeoutException(failure)
                || chain(failure).anyMatch(cause -> message(cause).contains("timed out"));
    }

    /**
     * Returns whether the host refused the connection. The operating system's own connect timeout has the same class as a
     * refusal, and its message may be in any language, so the time that the connect took is part of the answer.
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

    /** Returns a few words for a log line that say why a connect failed. They contain nothing of the exception's message. */
    public static String describe(Throwable failure, boolean refused) {
        if (refused) {
            return "connection refused";
        }
        if (isTimeout(failure)) {
            return "connect timed out";
        }
        if (chain(failure)
                .anyMatch(cause -> cause instanceof NoRouteToHostException
                        || message(cause).contains("no route"))) {
            return "no route to host";
        }
        return "connect failed with " + name(failure);
    }

    /** Returns the simple class name of the first I/O exception among the causes, or else of the innermost cause. */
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

    /** Returns the exception and its causes, outermost first. */
    public static Stream<Throwable> chain(Throwable failure) {
        return Stream.iterate(failure, Objects::nonNull, Throwable::getCause).limit(MAX_DEPTH);
    }
}
