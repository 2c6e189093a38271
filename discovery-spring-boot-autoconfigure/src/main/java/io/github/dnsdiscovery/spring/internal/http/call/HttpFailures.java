package io.github.dnsdiscovery.spring.internal.http.call;

import static io.github.dnsdiscovery.internal.spi.Causes.chain;
import static io.github.dnsdiscovery.internal.spi.Causes.hasTimeoutException;

import io.github.dnsdiscovery.internal.spi.Causes;
import java.io.FileNotFoundException;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.net.URI;
import java.net.UnknownHostException;
import java.nio.file.FileSystemException;
import java.security.cert.CertificateException;
import java.util.Collections;
import java.util.Set;
import java.util.WeakHashMap;
import javax.net.ssl.SSLPeerUnverifiedException;

/**
 * Classifies the exceptions of HTTP clients, each of which has its own types for the same events. Types of libraries
 * that may be absent are matched by name.
 */
public final class HttpFailures {

    /**
     * The exceptions that came from a request body. Spring Cloud LoadBalancer reports an exception without anything
     * that leads to its attempt, so the exception itself is remembered.
     */
    private static final Set<Throwable> REQUEST_BODY_FAILURES =
            Collections.synchronizedSet(Collections.newSetFromMap(new WeakHashMap<>()));

    private HttpFailures() {}

    static void rememberRequestBodyFailure(Throwable failure) {
        REQUEST_BODY_FAILURES.add(failure);
    }

    /**
     * Classifies a failure by its exception alone.
     *
     * @return {@code REQUEST_BODY_FAILED}, {@code CONNECT_FAILED}, {@code NO_RESPONSE} or {@code UNRELATED}
     */
    public static FailureKind classify(Throwable failure) {
        if (chain(failure).anyMatch(REQUEST_BODY_FAILURES::contains)) {
            return FailureKind.REQUEST_BODY_FAILED;
        }
        if (Causes.isConnectFailure(failure)) {
            return FailureKind.CONNECT_FAILED;
        }
        return isNetworkFailure(failure) ? FailureKind.NO_RESPONSE : FailureKind.UNRELATED;
    }

    /**
     * Refines {@link #classify(Throwable)} by what is known of the attempt.
     *
     * @param requestUri the URL as the application wrote it
     */
    static FailureKind classify(Throwable failure, Attempt attempt, URI requestUri) {
        RequestProgress progress = attempt.progress();
        FailureKind kind = classify(failure);
        if (isInterruption(failure)) {
            return FailureKind.INTERRUPTED;
        }
        if (progress.hasBodyFailed() || kind == FailureKind.REQUEST_BODY_FAILED) {
            return FailureKind.REQUEST_BODY_FAILED;
        }
        if (attempt.failedAfterRedirect(failure)) {
            return FailureKind.UNRELATED;
        }
        if (attempt.dialsAddress() && !progress.isSent() && isAddressNotAllowed(failure)) {
            return FailureKind.ADDRESS_NOT_ALLOWED;
        }
        if (kind == FailureKind.CONNECT_FAILED) {
            boolean ruledOutRedirect = attempt.dialsAddress() || progress.isUnsent();
            return ruledOutRedirect ? kind : FailureKind.CONNECT_FAILED_MAYBE_AFTER_REDIRECT;
        }
        if (attempt.dialsAddress() && progress.isUnsent() && (progress.wasAborted() || isNetworkTimeout(failure))) {
            return FailureKind.CONNECT_FAILED;
        }
        if (OpenStackFallback.applies(attempt, requestUri, failure)) {
            return FailureKind.TLS_NOT_SUPPORTED;
        }
        if (attempt.usesTls() && attempt.route().serverName().indexOf('_') >= 0 && isHostnameFailure(failure)) {
            return FailureKind.SERVER_NAME_NOT_VERIFIABLE;
        }
        return progress.wasAborted() ? FailureKind.NO_RESPONSE : kind;
    }

    /**
     * The causes are checked as well as the thread's flag, because Jetty clears the flag when it is interrupted in a
     * write.
     */
    private static boolean isInterruption(Throwable failure) {
        return Thread.currentThread().isInterrupted()
                || chain(failure)
                        .anyMatch(cause -> cause instanceof InterruptedException
                                || cause.getClass() == InterruptedIOException.class);
    }

    /**
     * A client that dials an address resolves only its IP literal, so an unknown host means that its resolver refused
     * it.
     */
    private static boolean isAddressNotAllowed(Throwable failure) {
        return isFromInetAddressFilter(failure) || chain(failure).anyMatch(UnknownHostException.class::isInstance);
    }

    /** Returns whether Boot's {@code InetAddressFilter}, which exists from Boot 4.1 on, refused the host. */
    public static boolean isFromInetAddressFilter(Throwable failure) {
        return chain(failure).anyMatch(cause -> cause.getClass().getSimpleName().equals("FilteredHostException"));
    }

    /** Returns whether the client refused the host in the URL, or found no match for that host in the certificate. */
    private static boolean isHostnameFailure(Throwable failure) {
        return chain(failure)
                .anyMatch(cause -> cause instanceof IllegalArgumentException
                        || cause instanceof CertificateException
                        || cause instanceof SSLPeerUnverifiedException);
    }

    /**
     * A timeout while waiting for a connection from the client's own pool does not count, since the server had no part
     * in it.
     */
    private static boolean isNetworkTimeout(Throwable failure) {
        return hasTimeoutException(failure)
                && chain(failure)
                        .noneMatch(
                                cause -> cause.getClass().getSimpleName().matches("(PoolAcquire|ConnectionRequest).*"));
    }

    /** Returns whether the failure is a network timeout, or an I/O error other than one in reading a local file. */
    private static boolean isNetworkFailure(Throwable failure) {
        if (hasTimeoutException(failure)) {
            return isNetworkTimeout(failure);
        }
        boolean ioFailure = chain(failure)
                .anyMatch(cause -> cause instanceof IOException
                        || cause.getClass().getSimpleName().equals("AbortedException"));
        boolean fileFailure = chain(failure)
                .anyMatch(cause -> cause instanceof FileSystemException || cause instanceof FileNotFoundException);
        return ioFailure && !fileFailure;
    }
}
