package io.github.dnsdiscovery.internal.refresh;

import static io.github.dnsdiscovery.internal.loop.Nanos.FOREVER;

import io.github.dnsdiscovery.Rejection;
import io.github.dnsdiscovery.ServiceState;
import io.github.dnsdiscovery.internal.dns.Question;
import io.github.dnsdiscovery.internal.lookup.CachedAnswer;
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
    private Map<Question, CachedAnswer> kept = Map.of();
    private List<CachedAnswer> additional = List.of();
    private List<Rejection> rejected = List.of();
    private Listing listing = Listing.NONE;
    private boolean answered;

    /** Whether the endpoints are a snapshot's, and no lookup has confirmed them. */
    private boolean restored;

    private long confirmedAt;
    private long deniedSince = Long.MAX_VALUE;
    private long expiry = Long.MAX_VALUE;
    private @Nullable Instant lastSuccess;
    private @Nullable String error;
    private @Nullable String noRescan;

    EndpointCache(ServiceDefinition definition, RandomGenerator random) {
        this.definition = definition;
        this.random = random;
        this.removalDelay = new RemovalDelay(definition.removeAfter());
    }

    PreviousLookup previous() {
        return new PreviousLookup(answered ? group.inOrder : List.of(), kept, lastSuccess == null);
    }

    List<CachedAnswer> additional() {
        return additional;
    }

    /** Says whether the endpoints changed. */
    boolean accept(LookupResult.Success good, TimeSource time) {
        EndpointGroup before = answered ? group : null;
        long now = time.nanoTime();
        SchemeResult found = good.found();
        group = group.updated(
                removalDelay.apply(found.endpoints(), previous().endpoints(), now), definition.source(), random);
        kept = good.kept();
        additional = definition.spec().resolveAddresses() ? List.of() : withAdditionalRecords(good);
        rejected = good.rejected();
        listing = new Listing(good.bestPriority(), found.withdrawal() != null);
        answered = true;
        restored = false;
        confirmedAt = good.newest();
        deniedSince = Long.MAX_VALUE;
        expiry = Long.MAX_VALUE;
        lastSuccess = time.now().minusNanos(now - good.oldest());
        error = found.withdrawal() != null ? found.withdrawal() : good.partialFailure();
        noRescan = found.noRescan();
        return !group.equals(before);
    }

    private static List<CachedAnswer> withAdditionalRecords(LookupResult.Success good) {
        return good.answers().stream()
                .filter(answer -> !answer.additional().isEmpty())
                .map(answer -> new CachedAnswer(answer, good.newest(), false))
                .toList();
    }

    /** Serves a snapshot's endpoints until the first lookup ends. */
    void restore(LookupResult.Success stored, TimeSource time) {
        accept(stored, time);
        restored = true;
        fail(
                LookupResult.Failure.of("DNS has not answered within snapshot.wait. The lookup goes on."),
                time.nanoTime());
    }

    void fail(LookupResult.Failure failed, long now) {
        error = failed.cause();
        rejected = failed.rejected();
        if (!failed.denials().isEmpty()) {
            // The records of a snapshot may have been deleted at any time since it was saved.
            deniedSince = Math.min(deniedSince, restored ? confirmedAt : now);
        }
        if (!answered) {
            expiry = now;
        } else if (isDenied()) {
            expiry = deniedSince + definition.maxStaleEmpty();
        } else {
            expiry = confirmedAt + definition.rule().maxStale();
        }
    }

    /** Whether {@code max-stale-empty} decides when the endpoints go. */
    boolean isDenied() {
        return deniedSince != Long.MAX_VALUE && definition.maxStaleEmpty() != FOREVER;
    }

    /** When the endpoints give way to the fallback; only failures bring that time near. */
    long expiry() {
        return expiry;
    }

    void expire() {
        if (answered || group.inOrder.isEmpty()) {
            group = EndpointGroup.of(definition.fallback(), definition.source());
        }
        answered = false;
        listing = Listing.NONE;
        kept = Map.of();
        expiry = Long.MAX_VALUE;
    }

    long untilFirstRemoval(long now) {
        return removalDelay.untilFirstRemoval(now);
    }

    CurrentStatus status(@Nullable Instant nextRefresh, long overdueAt) {
        ServiceState state = group.inOrder.isEmpty()
                ? ServiceState.UNAVAILABLE
                : !answered ? ServiceState.FALLBACK : error == null ? ServiceState.FRESH : ServiceState.STALE;
        return new CurrentStatus(group, listing, state, rejected, lastSuccess, nextRefresh, error, noRescan, overdueAt);
    }
}
