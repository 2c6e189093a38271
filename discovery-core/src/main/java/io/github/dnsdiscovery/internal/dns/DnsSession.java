package io.github.dnsdiscovery.internal.dns;

import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;

/** Answers the questions of one lookup. It is called on the event loop, and completes its futures there. */
public interface DnsSession {

    /**
     * Asks one question. The future never fails, since a failure is also an {@link Answer}. Completing the future from
     * outside abandons the query.
     *
     * @param deadlineNanos on the scheduler's clock
     */
    CompletableFuture<Answer> ask(Question question, long deadlineNanos);

    /** Returns the log of this session's queries so far. The caller may modify the list. */
    default List<QueryLogEntry> trace() {
        return new ArrayList<>();
    }

    /** Releases the session's sockets when its lookup has ended. */
    default void release() {}
}
