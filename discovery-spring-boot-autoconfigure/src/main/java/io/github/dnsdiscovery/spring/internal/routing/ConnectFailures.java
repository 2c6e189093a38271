package io.github.dnsdiscovery.spring.internal.routing;

import java.io.IOException;
import java.net.ConnectException;
import java.net.SocketException;
import java.net.SocketTimeoutException;
import java.net.UnknownHostException;
import java.nio.channels.UnresolvedAddressException;
import java.nio.channels.UnsupportedAddressTypeException;
import java.security.GeneralSecurityException;
import java.util.Arrays;
import java.util.Locale;
import java.util.Objects;
import java.util.stream.Stream;
import javax.net.ssl.SSLException;
import javax.net.ssl.SSLHandshakeException;
import javax.net.ssl.SSLPeerUnverifiedException;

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

    /** A wait for a place in the client's own pool says nothing of the server. */
    public static boolean isNetworkTimeout(Throwable failure) {
        return isTimeout(failure)
                && causes(failure)
                        .noneMatch(
                                cause -> cause.getClass().getSimpleName().matches("(PoolAcquire|ConnectionRequest).*"));
    }

    /** As opposed to the application's own failure, in writing a body say. */
    public static boolean isOfTheNetwork(Throwable failure) {
        return isTimeout(failure)
                ? isNetworkTimeout(failure)
                : causes(failure)
                        .anyMatch(cause -> cause instanceof IOException
                                || cause.getClass().getSimpleName().equals("AbortedException"));
    }

    /** The server does not speak TLS. A certificate that is refused shows that it does. */
    public static boolean isNoTls(Throwable failure, boolean unsent) {
        return causes(failure)
                        .anyMatch(cause -> cause instanceof SSLHandshakeException
                                ||
                                // Jetty may see the close before it has read the refusal.
                                (unsent && cause instanceof IOException)
                                || (cause instanceof SSLException
                                        && String.valueOf(cause.getMessage())
                                                .matches("(?s).*(nrecognized SSL message|not an SSL/TLS record).*")))
                && causes(failure)
                        .noneMatch(cause -> cause instanceof GeneralSecurityException
                                || cause instanceof SSLPeerUnverifiedException);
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
