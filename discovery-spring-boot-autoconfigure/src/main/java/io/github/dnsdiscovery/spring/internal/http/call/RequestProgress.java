package io.github.dnsdiscovery.spring.internal.http.call;

/**
 * Records how far the request of one {@link Attempt} got. After a failure, this decides whether the request may go to
 * another address and whether the failure counts against this one. The HTTP library may report from any thread.
 */
public final class RequestProgress {

    private enum Stage {
        /** The library has no connection yet, so the server cannot have seen the request. */
        UNSENT,
        /** The server may have seen the request. Libraries that report nothing stay in this stage. */
        MAYBE_SENT,
        /** The library has begun to send the request. This stage is final, even if the library connects again. */
        SENT
    }

    private Stage stage = Stage.MAYBE_SENT;
    private boolean bodyRepeatable = true;
    private boolean bodyFailed;
    private boolean aborted;

    RequestProgress() {}

    public void markUnsent() {
        moveTo(Stage.UNSENT);
    }

    public void markMaybeSent() {
        moveTo(Stage.MAYBE_SENT);
    }

    public void markSent() {
        moveTo(Stage.SENT);
    }

    private synchronized void moveTo(Stage next) {
        if (stage != Stage.SENT) {
            stage = next;
        }
    }

    /** Records that the library has begun to read the request body, which it does only to send it. */
    public synchronized void markBodyRead(boolean repeatable) {
        stage = Stage.SENT;
        bodyRepeatable = repeatable;
    }

    /**
     * Records that the application failed to produce the request body. That failure does not count against the server.
     */
    public synchronized void markBodyFailed(Throwable failure) {
        HttpFailures.rememberRequestBodyFailure(failure);
        bodyFailed = true;
    }

    synchronized void setAborted(boolean aborted) {
        this.aborted = aborted;
    }

    synchronized boolean isUnsent() {
        return stage == Stage.UNSENT;
    }

    public synchronized boolean isSent() {
        return stage == Stage.SENT;
    }

    synchronized boolean isBodyRepeatable() {
        return bodyRepeatable;
    }

    synchronized boolean hasBodyFailed() {
        return bodyFailed;
    }

    /** Returns whether the router aborted the request while the caller waited for the response headers. */
    synchronized boolean wasAborted() {
        return aborted;
    }
}
