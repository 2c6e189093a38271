package io.github.dnsdiscovery.internal.lookup;

import static java.util.concurrent.CompletableFuture.completedFuture;

import io.github.dnsdiscovery.internal.dns.QueryLogEntry;
import io.github.dnsdiscovery.internal.dns.Question;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;

/** What a service remembers, for its lookups. */
public interface LookupCache {
    LookupCache NONE = () -> PreviousLookup.NONE;

    PreviousLookup previous();

    /** The default is an empty history, for a lookup that no other follows. */
    default HostHistory hostHistory() {
        return new HostHistory();
    }

    /** Takes the exchanges of a lookup that has ended. */
    default void asked(List<QueryLogEntry> trace) {}

    /** The answers that may stand in. It is asked only when one is needed, since it may read the snapshot. */
    default CompletableFuture<Map<Question, CachedAnswer>> standIns() {
        return completedFuture(previous().kept());
    }
}
