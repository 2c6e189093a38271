package io.github.dnsdiscovery.internal.lookup;

import static java.util.concurrent.CompletableFuture.completedFuture;

import io.github.dnsdiscovery.internal.dns.QueryLogEntry;
import io.github.dnsdiscovery.internal.dns.Question;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;

/** What a service keeps from one lookup to the next. */
public interface LookupCache {
    LookupCache NONE = () -> PreviousLookup.NONE;

    PreviousLookup previous();

    /** The default is an empty history, for a lookup that no other follows. */
    default HostHistory hostHistory() {
        return new HostHistory();
    }

    /** Receives the query log of a lookup that has ended. */
    default void asked(List<QueryLogEntry> trace) {}

    /**
     * Returns the earlier answers that may be used when a query fails. It is called only when one is needed, since it
     * may read the snapshot.
     */
    default CompletableFuture<Map<Question, CachedAnswer>> staleAnswers() {
        return completedFuture(previous().cachedAnswers());
    }
}
