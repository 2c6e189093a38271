package io.github.dnsdiscovery.internal.socket;

import io.github.dnsdiscovery.internal.spi.ClientLease;
import java.time.Duration;

/**
 * Works out from a socket's reads and writes whether a call waits for the server, and tells the lease. A socket cannot see
 * requests and responses, so a call counts as waiting from a write until the next byte arrives. One thread may read while
 * another writes.
 */
final class SocketTraffic {

    /**
     * A write that has waited for room in the send buffer ends only when the server acknowledges data, so this much time
     * spent in writes shows that the server is alive. The number of bytes shows nothing, since the buffer takes megabytes
     * for a dead server too.
     */
    private static final long SIGN_OF_LIFE_NANOS = Duration.ofMillis(100).toNanos();

    private final ClientLease lease;

    /** Whether a request was written, and no data has arrived since. */
    private volatile boolean unanswered;

    /** Whether the last write asked for a response. If not, nothing that a reader waits for can be the rest of one. */
    private volatile boolean lastWriteWasRequest;

    /**
     * Whether the client has written during a read. It then has a thread that reads all the time, as a broker's client does,
     * so a read without data says nothing about the server.
     */
    private volatile boolean hasReaderThread;

    private volatile boolean reading;

    /** Whether a write is in progress. A blocked writer waits for the server, whatever the reader has received meanwhile. */
    private volatile boolean writing;

    private long writeNanosSinceSignOfLife;

    SocketTraffic(ClientLease lease) {
        this.lease = lease;
    }

    boolean hasUnansweredRequest() {
        return unanswered;
    }

    /** @param readsResponse whether the client knows that this read waits for the rest of a response */
    void beforeRead(boolean readsResponse) {
        reading = true;
        lease.setReading(lastWriteWasRequest && !hasReaderThread);
        if (unanswered || readsResponse) {
            lease.setAwaitingResponse(true);
        }
    }

    void onDataRead() {
        unanswered = false;
        lease.onDataReceived();
        if (!writing) {
            lease.setAwaitingResponse(false);
        }
    }

    void onEndOfStream() {
        lease.setAwaitingResponse(false);
    }

    /** After a read timeout, an unanswered request still counts as waiting, until data arrives or the socket is closed. */
    void onReadFailed() {
        if (!writing) {
            lease.setAwaitingResponse(unanswered);
        }
    }

    void afterRead() {
        reading = false;
        lease.setReading(false);
    }

    void beforeWrite(boolean isRequest) {
        lastWriteWasRequest = isRequest;
        if (isRequest) {
            unanswered = true;
        }
        if (reading) {
            hasReaderThread = true;
            lease.setReading(false);
        }
        writing = true;
        lease.setAwaitingResponse(true);
    }

    void onPartWritten(long elapsedNanos) {
        writeNanosSinceSignOfLife += elapsedNanos;
        if (writeNanosSinceSignOfLife >= SIGN_OF_LIFE_NANOS) {
            writeNanosSinceSignOfLife = 0;
            lease.onDataReceived();
        }
    }

    void onWriteFailed() {
        writing = false;
    }

    /** Once a write has ended, the call waits only while a thread reads for its response. */
    void afterWrite() {
        writing = false;
        if (!reading || !unanswered) {
            lease.setAwaitingResponse(false);
            // A reader may have begun between the test and the call above.
            if (reading && unanswered) {
                lease.setAwaitingResponse(true);
            }
        }
    }
}
