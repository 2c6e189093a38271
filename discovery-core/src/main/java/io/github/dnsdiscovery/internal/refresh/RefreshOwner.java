package io.github.dnsdiscovery.internal.refresh;

import io.github.dnsdiscovery.internal.lookup.LookupCache;
import io.github.dnsdiscovery.internal.lookup.LookupResult;
import java.util.concurrent.CompletableFuture;

/** The service or host that a refresh loop keeps up to date. It is called on the event loop. */
public interface RefreshOwner {

    /** Starts a lookup. The future never fails, and completing it from outside abandons the lookup. */
    CompletableFuture<LookupResult> lookUp(LookupCache cache);

    /** Returns false if a failed lookup can never succeed, as when DNS is turned off. */
    boolean isWorthRetrying();

    void publish(CurrentStatus status);
}
