package io.github.dnsdiscovery.internal.refresh;

import io.github.dnsdiscovery.Rejection;
import io.github.dnsdiscovery.ServiceState;
import io.github.dnsdiscovery.internal.dns.Question;
import io.github.dnsdiscovery.internal.lookup.LookupResult;
import io.github.dnsdiscovery.internal.lookup.PreviousLookup;
import io.github.dnsdiscovery.internal.lookup.ServiceDefinition;
import io.github.dnsdiscovery.internal.loop.TimeSource;
import io.github.dnsdiscovery.internal.scheme.SchemeResult;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;

/** What a service has to serve: the fresh answer, else the last good or stored one, else the fallback. */
final class EndpointCache {

    private final ServiceDefinition definition;
    private final RandomGenerator random;
    private final RemovalDelay removalDelay;
    private EndpointGroup group = EndpointGroup.NONE;
    private Map<Question, PreviousLookup.CachedAnswer> kept = Map.of();
    private List<Rejection> rejected = List.of();
    private boolean answered;
    private long asOf;
    private @Nullable Instant lastSuccess;
    private @Nullable String error;
    private @Nullable String noRescan;

    EndpointCache(ServiceDefinition definition, RandomGenerator random) {
        this.definition = definition;
        this.random = random;
        this.removalDelay = new RemovalDelay(definition.removeAfter());
    }

    PreviousLookup history() {
        return new PreviousLookup(answered ? group.inOrder : List.of(), kept, lastSuccess == null);
    }

    /** Says whether the endpoints changed. */
    boolean accept(LookupResult.Success good, TimeSource time) {
        EndpointGroup before = answered ? group : null;
        long now = time.nanoTime();
        SchemeResult found = good.found();
        group = group.updated(
                removalDelay.apply(found.endpoints(), history().endpoints(), now), definition.source(), random);
        kept = good.kept();
        rejected = good.rejected();
        answered = true;
        asOf = good.asOf();
        lastSuccess = time.now().minusNanos(now - asOf);
        error = found.withdrawal() != null ? found.withdrawal() : good.partialFailure();
        noRescan = found.noRescan();
        return !group.equals(before);
    }

    void fail(LookupResult.Failure failed, long now) {
        error = failed.cause();
        rejected = failed.rejected();
        if (!answered || untilExpiry(now) <= 0) {
            expire();
        }
    }

    void expire() {
        if (answered || group.inOrder.isEmpty()) {
            group = EndpointGroup.of(definition.fallback(), definition.source());
        }
        answered = false;
        kept = Map.of();
    }

    long untilExpiry(long now) {
        return answered ? asOf + definition.rule().maxStale() - now : Long.MAX_VALUE;
    }

    long untilFirstRemoval(long now) {
        return removalDelay.untilFirstRemoval(now);
    }

    CurrentStatus status(@Nullable Instant nextRefresh) {
        ServiceState state = group.inOrder.isEmpty()
                ? ServiceState.UNAVAILABLE
                : !answered ? ServiceState.FALLBACK : error == null ? ServiceState.FRESH : ServiceState.STALE;
        return new CurrentStatus(group, state, rejected, lastSuccess, nextRefresh, error, noRescan);
    }
}
