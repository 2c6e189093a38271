package io.github.dnsdiscovery;

/** One open connection on a {@link Route}. Its methods are cheap enough to call around every read. */
public interface Lease extends AutoCloseable {

    /** Says whether any call waits for the server's reply; an idle reader does not. After 3 seconds of that without a word from it, the server is checked. */
    void setWaiting(boolean waiting);

    /** Says that something came from the server. */
    void heard();

    /** Says that the connection is closed. It may be called more than once. */
    @Override
    void close();
}
