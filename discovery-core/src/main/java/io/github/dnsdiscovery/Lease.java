package io.github.dnsdiscovery;

/**
 * One open connection, as registered with {@link Route#lease}. Through it, a client says whether the server is responding,
 * so that a dead server can be told from a slow one. Any thread may call these methods, and they are cheap enough to call
 * around every read.
 */
public interface Lease extends AutoCloseable {

    /**
     * Says whether any call on this connection waits for a response. A thread that merely listens does not count. When a
     * call has waited for 3 seconds and the server has sent nothing, DNS is asked again and the address is probed.
     */
    void setAwaitingResponse(boolean awaiting);

    /** Says that data came from the server. No connection to an address is aborted as dead while data comes from it. */
    void onDataReceived();

    /** Says that the connection is closed. It may be called more than once. */
    @Override
    void close();
}
