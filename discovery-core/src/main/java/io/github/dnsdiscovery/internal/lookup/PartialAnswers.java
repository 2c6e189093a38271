package io.github.dnsdiscovery.internal.lookup;

import static io.github.dnsdiscovery.internal.loop.Nanos.FOREVER;

import io.github.dnsdiscovery.Rejection;
import io.github.dnsdiscovery.internal.dns.Answer;
import io.github.dnsdiscovery.internal.dns.Question;
import io.github.dnsdiscovery.internal.loop.TimeSource;
import io.github.dnsdiscovery.internal.scheme.SchemeResult;
import io.github.dnsdiscovery.internal.text.Printable;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.xbill.DNS.Type;

/**
 * Collects the answers that a lookup's result depends on, and handles failed queries. When a query fails, the last
 * answer to its question is used as a stale answer (RFC 8767), and the result is marked as partial. docs/dns-outages.md
 * has the full rule.
 */
final class PartialAnswers {
    /**
     * How long a question that has never been answered makes the service {@code STALE}. Without a limit, a network that
     * drops AAAA queries would do so forever.
     */
    private static final long NEVER_ANSWERED_LIMIT_NANOS = Duration.ofMinutes(1).toNanos();

    private static final int MAX_EXPLAINED = 3;

    private final TimeSource time;
    private final long maxStaleNanos;
    private final Map<Question, CachedAnswer> cachedAnswers = new HashMap<>();
    private final List<Answer> used = new ArrayList<>(2);
    private final List<Answer> failures = new ArrayList<>(0);
    private final Map<Question, Rejection> withoutStaleAnswer = new LinkedHashMap<>(0);

    /** When each stale answer in use was received, on the scheduler's clock. */
    private final Map<Question, Long> staleAnswerTimes = new HashMap<>(0);

    private final Set<Question> optionalFailures = new HashSet<>(0);
    private boolean anyAnswered;
    private boolean staleAnswerExpired;

    PartialAnswers(TimeSource time, long maxStaleNanos) {
        this.time = time;
        this.maxStaleNanos = maxStaleNanos;
    }

    /** Records an answer or a denial from DNS. */
    Answer recordAnswer(Answer answer) {
        anyAnswered = true;

        // Additional records are dropped here. Those that the scheme uses are cached as answers of their own.
        return use(answer, new CachedAnswer(answer.withoutAdditional(), time.nanoTime(), false));
    }

    /** Records an answer from an earlier lookup that is used again. */
    Answer reuse(CachedAnswer earlier) {
        return use(earlier.answer(), earlier);
    }

    /** Records a failed query. Returns the stale answer to its question if there is one, and otherwise the failure. */
    Answer recordFailure(Answer failure, @Nullable CachedAnswer earlier) {
        long nowNanos = time.nanoTime();
        boolean wasAnswered = earlier != null && !earlier.answer().failed();
        if (earlier != null && wasAnswered && nowNanos - earlier.timeNanos() < maxStaleNanos) {
            failures.add(failure);
            staleAnswerTimes.put(failure.question(), earlier.timeNanos());
            return reuse(earlier);
        }
        long neverAnsweredSinceNanos = nowNanos;
        if (wasAnswered) {
            staleAnswerExpired = true;
            neverAnsweredSinceNanos = FOREVER;
        } else if (earlier != null) {
            neverAnsweredSinceNanos = earlier.timeNanos();
        }
        String reason = "the query failed (" + failure.diagnostic() + ")";
        if (nowNanos - neverAnsweredSinceNanos < NEVER_ANSWERED_LIMIT_NANOS) {
            failures.add(failure);
        } else {
            reason =
                    "the query has never been answered, so the service goes on without it and is no longer STALE for this reason. "
                            + action(failure.question());
        }
        withoutStaleAnswer.put(
                failure.question(), new Rejection(failure.question().toString(), reason));
        return use(failure, new CachedAnswer(failure, neverAnsweredSinceNanos, false));
    }

    /**
     * Records the failure of an optional query. It needs no stale answer, and matters only if no other query gives an
     * endpoint.
     */
    Answer recordOptionalFailure(Answer failure) {
        failures.add(failure);
        optionalFailures.add(failure.question());
        withoutStaleAnswer.put(
                failure.question(),
                new Rejection(failure.question().toString(), "the query failed (" + failure.diagnostic() + ")"));
        return use(failure, new CachedAnswer(failure, time.nanoTime(), false));
    }

    /** Forgets the name servers' answers about a host whose addresses come from the hosts file or the JVM. */
    void discard(List<Answer> answers) {
        for (Answer discarded : answers) {
            Question question = discarded.question();
            cachedAnswers.remove(question);
            used.removeIf(answer -> answer.question().equals(question));
            failures.removeIf(answer -> answer.question().equals(question));
            withoutStaleAnswer.remove(question);
            staleAnswerTimes.remove(question);
            optionalFailures.remove(question);
        }
    }

    private static String action(Question question) {
        return switch (question.type()) {
            case Type.AAAA -> "Make the name servers answer AAAA queries, or set discovery.dns.address-types to ipv4";
            case Question.HOST_META -> "Serve the document, or remove the option hostMeta from the service's URI";
            default ->
                "Make the name servers answer it. If the name comes from a search domain, end the name in the service's URI with a dot, or set discovery.dns.search";
        };
    }

    private Answer use(Answer answer, CachedAnswer cached) {
        if (cachedAnswers.put(answer.question(), cached) == null) {
            used.add(answer);
        }
        return answer;
    }

    /** Returns the failed queries for which there was no stale answer. */
    List<Rejection> unanswered() {
        return List.copyOf(withoutStaleAnswer.values());
    }

    /** Returns whether every query failed, so that the result would only repeat the last one. */
    boolean isOutage() {
        return !anyAnswered && !staleAnswerExpired && !failures.isEmpty();
    }

    String explainFailures() {
        int more = failures.size() - MAX_EXPLAINED;
        return Printable.of(Answer.explain(failures.subList(0, Math.min(failures.size(), MAX_EXPLAINED)))
                + (more > 0 ? " In all, " + failures.size() + " queries failed." : ""));
    }

    /**
     * For a lookup that found no endpoint, returns its answers if DNS denied the records or listed only unusable ones,
     * and otherwise an empty list. A denial of the name that last had the records is enough, even if queries for other
     * search domains failed.
     */
    List<Answer> denials(Map<Question, CachedAnswer> earlier) {
        boolean certain = failures.isEmpty()
                ? anyAnswered
                : used.stream().noneMatch(Answer::hasRecords)
                        && used.stream()
                                .anyMatch(answer -> !answer.failed() && hadRecords(earlier.get(answer.question())));
        return certain ? List.copyOf(used) : List.of();
    }

    private static boolean hadRecords(@Nullable CachedAnswer earlier) {
        return earlier != null && earlier.answer().hasRecords();
    }

    LookupResult.Success success(SchemeResult found, int bestPriority, List<Rejection> rejected, long ttl) {
        long nowNanos = time.nanoTime();
        long oldest = nowNanos;
        long newestStale = nowNanos;
        if (!staleAnswerTimes.isEmpty()) {
            oldest = Math.min(nowNanos, Collections.min(staleAnswerTimes.values()));
            newestStale = Collections.max(staleAnswerTimes.values());
        }
        return new LookupResult.Success(
                found,
                bestPriority,
                rejected,
                ttl,
                oldest,
                anyAnswered ? nowNanos : newestStale,
                failures.size() == optionalFailures.size() ? null : explainFailures(),
                List.copyOf(used),
                Map.copyOf(cachedAnswers));
    }
}
