package io.github.dnsdiscovery.spring.internal.http.call;

import java.io.IOException;
import org.jspecify.annotations.Nullable;

/**
 * Tells a call's {@link CallLease} how the response body is being read. Whatever can still read the body must refer to
 * this object, because the lease is closed once it has been collected.
 */
public final class ResponseBodyMonitor {

    private final CallLease lease;
    private final Runnable closeConnection;
    private volatile boolean aborted;

    ResponseBodyMonitor(CallLease lease, Runnable closeConnection) {
        this.lease = lease;
        this.closeConnection = closeConnection;
    }

    /** Records that a blocking read begins, or that a subscriber has requested that many buffers. */
    public void readsStarted(long count) {
        lease.readsStarted(count);
    }

    public void readEnded(boolean gotData) {
        lease.readEnded(gotData);
    }

    /**
     * Closes the lease, because the body has ended, has failed or is not wanted any more. It may be called more than
     * once.
     */
    public void close() {
        lease.close();
    }

    void abort() {
        aborted = true;
        closeConnection.run();
    }

    /**
     * Returns whether the router has aborted the response. Even a normal end of the body is then a failure, because a
     * body without a length seems to end normally when its connection closes.
     */
    public boolean wasAborted() {
        return aborted;
    }

    /**
     * Returns the exception for the reader of an aborted body. Its cause is whatever the library threw after the abort.
     */
    public IOException abortFailure(@Nullable Throwable cause) {
        return new IOException(
                "The response from " + lease.route() + " is incomplete, because "
                        + Attempt.abortReason(lease.serviceName()) + ".",
                cause);
    }

    /** Returns a failure to read the body {@linkplain EndpointErrors#withEndpoint with the endpoint} that was sending it. */
    public <T extends Throwable> T withEndpoint(T failure) {
        return EndpointErrors.withEndpoint(failure, lease.route());
    }
}
