package io.github.dnsdiscovery.internal.refresh;

import io.github.dnsdiscovery.Rejection;
import io.github.dnsdiscovery.ServiceState;
import io.github.dnsdiscovery.internal.dns.Question;
import io.github.dnsdiscovery.internal.lookup.History;
import io.github.dnsdiscovery.internal.lookup.Outcome;
import io.github.dnsdiscovery.internal.lookup.Target;
import io.github.dnsdiscovery.internal.loop.TimeSource;
import io.github.dnsdiscovery.internal.scheme.Found;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;

/** What a service has to serve: the fresh answer, else the last good or stored one, else the fallback. */
final class Holdings {

    private final Target target;
    private final RandomGenerator random;
    private final Grace grace;
    private Members members = Members.NONE;
    private Map<Question, History.Kept> kept = Map.of();
    private List<Rejection> rejected = List.of();
    private boolean answered;
    private long asOf;
    private @Nullable Instant lastSuccess;
    private @Nullable String error;
    private @Nullable String noRescan;

    Holdings(Target target, RandomGenerator random) {
        this.target = target;
        this.random = random;
        this.grace = new Grace(target.removeAfter());
    }

    History history() {
        return new History(answered ? members.inOrder : List.of(), kept, lastSuccess == null);
    }

    /** Says whether the endpoints changed. */
    boolean accept(Outcome.Good good, TimeSource time) {
        Members before = answered ? members : null;
        long now = time.nanoTime();
        Found found = good.found();
        members = members.updated(grace.apply(found.endpoints(), history().endpoints(), now), target.source(), random);
        kept = good.kept();
        rejected = good.rejected();
        answered = true;
        asOf = good.asOf();
        lastSuccess = time.now().minusNanos(now - asOf);
        error = found.withdrawal() != null ? found.withdrawal() : good.partialFailure();
        noRescan = found.noRescan();
        return !members.equals(before);
    }

    void fail(Outcome.Failed failed, long now) {
        error = failed.cause();
        rejected = failed.rejected();
        if (!answered || untilExpiry(now) <= 0) {
            expire();
        }
    }

    void expire() {
        if (answered || members.inOrder.isEmpty()) {
            members = Members.of(target.fallback(), target.source());
        }
        answered = false;
        kept = Map.of();
    }

    long untilExpiry(long now) {
        return answered ? asOf + target.rule().maxStale() - now : Long.MAX_VALUE;
    }

    long untilFirstRemoval(long now) {
        return grace.untilFirstRemoval(now);
    }

    View view(@Nullable Instant nextRefresh) {
        ServiceState state = members.inOrder.isEmpty()
                ? ServiceState.UNAVAILABLE
                : !answered ? ServiceState.FALLBACK : error == null ? ServiceState.FRESH : ServiceState.STALE;
        return new View(members, state, rejected, lastSuccess, nextRefresh, error, noRescan);
    }
}
