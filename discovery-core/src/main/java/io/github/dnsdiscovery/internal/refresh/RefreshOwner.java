package io.github.dnsdiscovery.internal.refresh;

import io.github.dnsdiscovery.internal.lookup.LookupCache;
import io.github.dnsdiscovery.internal.lookup.LookupResult;
import java.util.concurrent.CompletableFuture;

/** What a refresh loop works for: a service, or one of its targets. It is called on the scheduler. */
public interface RefreshOwner {

    /** Starts a lookup, whose future never fails. Completing that from outside abandons it. */
    CompletableFuture<LookupResult> lookUp(LookupCache memory);

    /** Whether a lookup that failed could ever go better. */
    boolean isWorthRetrying();

    void publish(CurrentStatus status);
}
