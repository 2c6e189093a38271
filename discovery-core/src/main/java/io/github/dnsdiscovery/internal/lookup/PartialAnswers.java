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
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.xbill.DNS.Type;

/**
 * The one rule for a question that is neither answered nor denied: its last answer stands in, and the result is
 * partial. It sees every answer that a lookup's result depends on. docs/failures.md has the rule in full.
 */
final class PartialAnswers {
    /** So that a network which drops AAAA queries is no lasting alarm. */
    private static final long NEVER_ANSWERED_LIMIT = Duration.ofMinutes(1).toNanos();

    private static final int MOST_EXPLAINED = 3;

    private final TimeSource time;
    private final long maxStale;
    private final Map<Question, CachedAnswer> kept = new HashMap<>();
    private final List<Answer> used = new ArrayList<>(2);
    private final List<Answer> unknown = new ArrayList<>(0);
    private final Map<Question, Rejection> withoutStandIn = new LinkedHashMap<>(0);

    /** When each stand-in came, on the scheduler's clock. */
    private final Map<Question, Long> standInTimes = new HashMap<>(0);

    private final Set<Question> dispensable = new HashSet<>(0);
    private boolean heardAnything;
    private boolean standInExpired;

    PartialAnswers(TimeSource time, long maxStale) {
        this.time = time;
        this.maxStale = maxStale;
    }

    /** DNS answered or denied it. */
    Answer known(Answer answer) {
        heardAnything = true;

        // Additional records are kept as answers of their own, if they were used.
        return use(answer, new CachedAnswer(answer.withoutAdditional(), time.nanoTime(), false));
    }

    /** It holds for the life of the service, and was not asked again. */
    Answer carried(CachedAnswer earlier) {
        return use(earlier.answer(), earlier);
    }

    /** Returns the stand-in, or else the failure. */
    Answer unknown(Answer failure, @Nullable CachedAnswer earlier) {
        long now = time.nanoTime();
        boolean wasAnswered = earlier != null && !earlier.answer().failed();
        if (earlier != null && wasAnswered && now - earlier.timeNanos() < maxStale) {
            unknown.add(failure);
            standInTimes.put(failure.question(), earlier.timeNanos());
            return carried(earlier);
        }
        standInExpired |= wasAnswered;
        long neverAnsweredSince = earlier == null ? now : wasAnswered ? FOREVER : earlier.timeNanos();
        String reason = "the query failed (" + failure.said() + ")";
        if (now - neverAnsweredSince < NEVER_ANSWERED_LIMIT) {
            unknown.add(failure);
        } else {
            reason = "it has never been answered, and no longer makes the service STALE: " + cure(failure.question());
        }
        withoutStandIn.put(failure.question(), new Rejection(failure.question().toString(), reason));
        return use(failure, new CachedAnswer(failure, neverAnsweredSince, false));
    }

    /** It needs no stand-in, and counts only if nothing else is found. */
    Answer dispensable(Answer failure) {
        unknown.add(failure);
        dispensable.add(failure.question());
        withoutStandIn.put(
                failure.question(),
                new Rejection(failure.question().toString(), "the query failed (" + failure.said() + ")"));
        return use(failure, new CachedAnswer(failure, time.nanoTime(), false));
    }

    /** Forgets the name servers' answers about a host whose addresses come from the hosts file or the JVM. */
    void discard(List<Answer> answers) {
        for (Answer discarded : answers) {
            Question question = discarded.question();
            kept.remove(question);
            used.removeIf(answer -> answer.question().equals(question));
            unknown.removeIf(answer -> answer.question().equals(question));
            withoutStandIn.remove(question);
            standInTimes.remove(question);
            dispensable.remove(question);
        }
    }

    private static String cure(Question question) {
        return switch (question.type()) {
            case Type.AAAA -> "have the servers answer it, or set dns.address-types to ipv4";
            case Question.HOST_META -> "serve the document, or remove the option hostMeta";
            default ->
                "have the servers answer it, or if it stems from a search domain, end the name with a dot or set dns.search";
        };
    }

    private Answer use(Answer answer, CachedAnswer cached) {
        if (kept.put(answer.question(), cached) == null) {
            used.add(answer);
        }
        return answer;
    }

    /** The unanswered questions that left a gap in the result. */
    List<Rejection> gaps() {
        return List.copyOf(withoutStandIn.values());
    }

    /** Whether stand-ins alone made the result, which is then the last one over again. */
    boolean isOutage() {
        return !heardAnything && !standInExpired && !unknown.isEmpty();
    }

    String explainUnknown() {
        int more = unknown.size() - MOST_EXPLAINED;
        return Printable.of(Answer.explain(unknown.subList(0, Math.min(unknown.size(), MOST_EXPLAINED)))
                + (more > 0 ? " So did " + more + " more queries." : ""));
    }

    /**
     * For a lookup that found nothing: its answers if DNS said so for certain, also by listing only unusable records, and else none. The denial of the name that
     * last had the records decides, whatever became of the other search domains.
     */
    List<Answer> denials(Map<Question, CachedAnswer> earlier) {
        boolean certain = unknown.isEmpty()
                ? heardAnything
                : used.stream().noneMatch(Answer::hasRecords)
                        && used.stream()
                                .anyMatch(answer -> !answer.failed() && hadRecords(earlier.get(answer.question())));
        return certain ? List.copyOf(used) : List.of();
    }

    private static boolean hadRecords(@Nullable CachedAnswer earlier) {
        return earlier != null && earlier.answer().hasRecords();
    }

    LookupResult.Success success(SchemeResult found, int bestPriority, List<Rejection> rejected, long ttl) {
        long now = time.nanoTime();
        long oldest = standInTimes.values().stream().reduce(now, Math::min);
        long newestStandIn = standInTimes.values().stream().max(Long::compare).orElse(now);
        return new LookupResult.Success(
                found,
                bestPriority,
                rejected,
                ttl,
                oldest,
                heardAnything ? now : newestStandIn,
                unknown.size() == dispensable.size() ? null : explainUnknown(),
                List.copyOf(used),
                Map.copyOf(kept));
    }
}
