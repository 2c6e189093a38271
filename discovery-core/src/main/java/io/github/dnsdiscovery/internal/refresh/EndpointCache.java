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
import io.github.dnsdiscovery.internal.scheme.Setting;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;

/** Holds the endpoints that a service serves: the fresh answer, else the last good or stored one, else the fallback. */
final class EndpointCache {

    private final ServiceDefinition definition;
    private final RandomGenerator random;
    private final RemovalDelay removalDelay;
    private EndpointGroup group = EndpointGroup.NONE;
    private Map<Question, CachedAnswer> cachedAnswers = Map.of();
    private List<CachedAnswer> additional = List.of();
    private List<Rejection> rejected = List.of();
    private AnswerSummary summary = AnswerSummary.NONE;
    private boolean answered;

    /** Whether the endpoints are a snapshot's, and no lookup has confirmed them. */
    private boolean restored;

    private long confirmedAtNanos;
    private long deniedSinceNanos = Long.MAX_VALUE;
    private long expiryNanos = Long.MAX_VALUE;
    private @Nullable Instant lastSuccess;
    private @Nullable String error;
    private @Nullable String noRescan;

    EndpointCache(ServiceDefinition definition, RandomGenerator random) {
        this.definition = definition;
        this.random = random;
        this.removalDelay = new RemovalDelay(definition.removeAfter());
    }

    PreviousLookup previous() {
        return new PreviousLookup(answered ? group.inOrder : List.of(), cachedAnswers, lastSuccess == null);
    }

    List<CachedAnswer> additional() {
        return additional;
    }

    /** Takes the result of a successful lookup, and returns whether the endpoints have changed. */
    boolean accept(LookupResult.Success good, TimeSource time) {
        EndpointGroup before = answered ? group : null;
        long nowNanos = time.nanoTime();
        SchemeResult found = good.found();
        group = group.updated(
                removalDelay.apply(found.endpoints(), previous().endpoints(), nowNanos), definition.source(), random);
        cachedAnswers = good.cachedAnswers();
        additional = definition.spec().resolveAddresses() ? List.of() : withAdditionalRecords(good);
        rejected = good.rejected();
        summary = new AnswerSummary(good.bestPriority(), found.withdrawal() != null);
        answered = true;
        restored = false;
        confirmedAtNanos = good.newestNanos();
        deniedSinceNanos = Long.MAX_VALUE;
        expiryNanos = Long.MAX_VALUE;
        lastSuccess = time.now().minusNanos(nowNanos - good.oldestNanos());
        error = found.withdrawal() != null ? found.withdrawal() : good.partialFailure();
        noRescan = found.noRescan();
        return !group.equals(before);
    }

    private static List<CachedAnswer> withAdditionalRecords(LookupResult.Success good) {
        return good.answers().stream()
                .filter(answer -> !answer.additional().isEmpty())
                .map(answer -> new CachedAnswer(answer, good.newestNanos(), false))
                .toList();
    }

    /** Serves a snapshot's endpoints until the first lookup ends. */
    void restore(LookupResult.Success stored, TimeSource time) {
        accept(stored, time);
        restored = true;
        fail(
                LookupResult.Failure.of("DNS has not answered within discovery.snapshot.wait. The lookup goes on."),
                time.nanoTime());
    }

    void fail(LookupResult.Failure failed, long nowNanos) {
        error = failed.cause();
        rejected = failed.rejected();
        if (!failed.denials().isEmpty()) {
            // The records of a snapshot may have been deleted at any time since it was saved.
            deniedSinceNanos = Math.min(deniedSinceNanos, restored ? confirmedAtNanos : nowNanos);
        }
        if (!answered) {
            expiryNanos = nowNanos;
        } else if (isDenied()) {
            expiryNanos = deniedSinceNanos + definition.maxStaleEmpty();
        } else {
            expiryNanos = confirmedAtNanos + definition.rule().maxStale();
        }
    }

    /**
     * Returns whether DNS has denied the records, so that {@code max-stale-empty} decides when the endpoints expire.
     */
    boolean isDenied() {
        return deniedSinceNanos != Long.MAX_VALUE && definition.maxStaleEmpty() != FOREVER;
    }

    /**
     * Returns when the endpoints are replaced by the fallback. That is {@code Long.MAX_VALUE} unless lookups are
     * failing.
     */
    long expiry() {
        return expiryNanos;
    }

    void expire() {
        if (answered || group.inOrder.isEmpty()) {
            group = EndpointGroup.of(definition.fallback(), definition.source());
        }
        answered = false;
        summary = AnswerSummary.NONE;
        cachedAnswers = Map.of();
        expiryNanos = Long.MAX_VALUE;
    }

    long untilFirstRemoval(long nowNanos) {
        return removalDelay.untilFirstRemoval(nowNanos);
    }

    CurrentStatus status(@Nullable Instant nextRefresh, long overdueAtNanos) {
        ServiceState state;
        if (group.inOrder.isEmpty()) {
            state = ServiceState.UNAVAILABLE;
        } else if (!answered) {
            state = ServiceState.FALLBACK;
        } else if (error == null) {
            state = ServiceState.FRESH;
        } else {
            state = ServiceState.STALE;
        }
        // A service that runs on its fallback because DNS is turned off has nothing wrong with it.
        boolean fallbackByChoice =
                state == ServiceState.FALLBACK && !definition.client().isEnabled();
        return new CurrentStatus(
                group,
                summary,
                state,
                rejected,
                lastSuccess,
                nextRefresh,
                fallbackByChoice ? null : error,
                noRescan,
                state == ServiceState.STALE ? retention() : null,
                overdueAtNanos);
    }

    private Retention retention() {
        boolean fromSnapshot = restored || cachedAnswers.values().stream().anyMatch(CachedAnswer::fromSnapshot);
        return new Retention(fromSnapshot, isDenied() ? Setting.MAX_STALE_EMPTY : Setting.MAX_STALE, expiryNanos);
    }
}
