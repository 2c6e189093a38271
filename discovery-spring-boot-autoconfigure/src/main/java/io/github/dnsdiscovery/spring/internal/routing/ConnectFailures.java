package io.github.dnsdiscovery.spring.internal.routing;

import java.io.FileNotFoundException;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.nio.file.FileSystemException;
import java.security.GeneralSecurityException;
import java.util.Objects;
import java.util.stream.Stream;
import javax.net.ssl.SSLException;
import javax.net.ssl.SSLHandshakeException;
import javax.net.ssl.SSLPeerUnverifiedException;

/** Tells the network's failures from the application's own, which each client words in its own way. */
public final class ConnectFailures {
    private static final int DEEPEST_CAUSE = 20;

    private ConnectFailures() {}

    public static boolean isTimeout(Throwable failure) {
        return causes(failure)
                .anyMatch(cause -> cause.getClass().getSimpleName().endsWith("TimeoutException"));
    }

    /** Jetty clears the thread's flag when it is interrupted in a write. */
    public static boolean isInterruption(Throwable failure) {
        return Thread.currentThread().isInterrupted()
                || causes(failure)
                        .anyMatch(cause -> cause instanceof InterruptedException
                                || cause.getClass() == InterruptedIOException.class);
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
                                        || cause.getClass().getSimpleName().equals("AbortedException"))
                        && causes(failure)
                                .noneMatch(cause ->
                                        cause instanceof FileSystemException || cause instanceof FileNotFoundException);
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

    public static Stream<Throwable> causes(Throwable failure) {
        return Stream.iterate(failure, Objects::nonNull, Throwable::getCause).limit(DEEPEST_CAUSE);
    }
}
