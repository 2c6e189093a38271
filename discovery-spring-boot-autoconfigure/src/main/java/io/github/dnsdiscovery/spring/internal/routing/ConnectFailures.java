package io.github.dnsdiscovery.spring.internal.routing;

import java.net.ConnectException;
import java.net.SocketException;
import java.net.SocketTimeoutException;
import java.net.UnknownHostException;
import java.nio.channels.UnresolvedAddressException;
import java.nio.channels.UnsupportedAddressTypeException;
import java.util.Arrays;
import java.util.Locale;
import java.util.Objects;
import java.util.stream.Stream;

/** Tells a connection that was never made from one that broke, which each client words in its own way. */
public final class ConnectFailures {
    private static final int DEEPEST_CAUSE = 20;

    private ConnectFailures() {}

    public static boolean isConnectFailure(Throwable failure) {
        return causes(failure)
                .anyMatch(cause -> cause instanceof ConnectException
                        || cause instanceof UnknownHostException
                        || cause instanceof UnresolvedAddressException
                        || cause instanceof UnsupportedAddressTypeException
                        // The JDK's and Apache's, by name since neither need be there.
                        || cause.getClass().getName().endsWith("ConnectTimeoutException")
                        || (cause instanceof SocketTimeoutException
                                && String.valueOf(cause.getMessage())
                                        .toLowerCase(Locale.ROOT)
                                        .startsWith("connect time"))
                        // "No route to host" and "Network is unreachable" can also end a connection that has carried a
                        // request.
                        || (cause instanceof SocketException && wasThrownByConnect(cause)));
    }

    public static boolean isTimeout(Throwable failure) {
        return causes(failure)
                .anyMatch(cause -> cause.getClass().getSimpleName().endsWith("TimeoutException"));
    }

    private static boolean wasThrownByConnect(Throwable failure) {
        // Netty's native transport has no such frame, and names the call.
        return String.valueOf(failure.getMessage()).contains("onnect(..) failed")
                || Arrays.stream(failure.getStackTrace())
                        .limit(3)
                        .map(StackTraceElement::getMethodName)
                        .anyMatch(method -> method.matches("connect0?|(poll|finish)Connect(Now)?"));
    }

    public static Stream<Throwable> causes(Throwable failure) {
        return Stream.iterate(failure, Objects::nonNull, Throwable::getCause).limit(DEEPEST_CAUSE);
    }
}
