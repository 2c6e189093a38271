package io.github.dnsdiscovery.spring.internal.http.call;

import static io.github.dnsdiscovery.internal.spi.Causes.chain;
import static io.github.dnsdiscovery.internal.spi.Causes.hasTimeoutException;

import java.io.FileNotFoundException;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.net.UnknownHostException;
import java.nio.file.FileSystemException;
import java.security.cert.CertificateException;
import java.util.Collections;
import java.util.Set;
import java.util.WeakHashMap;
import javax.net.ssl.SSLPeerUnverifiedException;

/** Tells the network's failures from the application's own, which each HTTP client words in its own way. */
public final class HttpFailures {
    /** A load balancer reports a failure with nothing that leads back to its try, so the failure itself is noted. */
    private static final Set<Throwable> OF_THE_BODY =
            Collections.synchronizedSet(Collections.newSetFromMap(new WeakHashMap<>()));

    private HttpFailures() {}

    static void noteOfTheBody(Throwable failure) {
        OF_THE_BODY.add(failure);
    }

    /** The application could not give the request's body, as when a gateway's visitor hangs up. */
    public static boolean isOfTheBody(Throwable failure) {
        return chain(failure).anyMatch(OF_THE_BODY::contains);
    }

    /** Jetty clears the thread's flag when it is interrupted in a write. */
    static boolean isInterruption(Throwable failure) {
        return Thread.currentThread().isInterrupted()
                || chain(failure)
                        .anyMatch(cause -> cause instanceof InterruptedException
                                || cause.getClass() == InterruptedIOException.class);
    }

    /** A guard on addresses sits in a client's resolver, and nothing else can fail to find a literal. */
    static boolean isRefusedByGuard(Throwable failure) {
        return isFiltered(failure) || chain(failure).anyMatch(UnknownHostException.class::isInstance);
    }

    /** By Boot's {@code InetAddressFilter}, which came with 4.1. */
    public static boolean isFiltered(Throwable failure) {
        return chain(failure).anyMatch(cause -> cause.getClass().getSimpleName().equals("FilteredHostException"));
    }

    /** The client took no URI or no certificate for the server's name. */
    static boolean isOfTheName(Throwable failure) {
        return chain(failure)
                .anyMatch(cause -> cause instanceof IllegalArgumentException
                        || cause instanceof CertificateException
                        || cause instanceof SSLPeerUnverifiedException);
    }

    /** A wait for a place in the client's own pool says nothing of the server. */
    static boolean isNetworkTimeout(Throwable failure) {
        return hasTimeoutException(failure)
                && chain(failure)
                        .noneMatch(
                                cause -> cause.getClass().getSimpleName().matches("(PoolAcquire|ConnectionRequest).*"));
    }

    /** As opposed to the application's own failure, in writing a body say. */
    public static boolean isOfTheNetwork(Throwable failure) {
        return hasTimeoutException(failure)
                ? isNetworkTimeout(failure)
                : chain(failure)
                                .anyMatch(cause -> cause instanceof IOException
                                        || cause.getClass().getSimpleName().equals("AbortedException"))
                        && chain(failure)
                                .noneMatch(cause ->
                                        cause instanceof FileSystemException || cause instanceof FileNotFoundException);
    }
}
