package io.github.dnsdiscovery.internal.dns;

import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;

/** A way to get answers. It is called on the scheduler, and completes its futures there. */
public interface DnsSession {

    /**
     * Asks one question. The future never fails: a failure is an answer too. Completing it from outside abandons the
     * query.
     *
     * @param deadline on the scheduler's clock
     */
    CompletableFuture<Answer> ask(Question question, long deadline);

    /** What it has asked so far, in a list that takes more. */
    default List<QueryLogEntry> trace() {
        return new ArrayList<>();
    }

    /** Is called when the lookup that it was opened for has ended. */
    default void release() {}
}
