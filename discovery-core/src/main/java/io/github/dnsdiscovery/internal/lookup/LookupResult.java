package io.github.dnsdiscovery.internal.lookup;

import io.github.dnsdiscovery.Rejection;
import io.github.dnsdiscovery.internal.dns.Answer;
import io.github.dnsdiscovery.internal.dns.Question;
import io.github.dnsdiscovery.internal.scheme.SchemeResult;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** How a lookup ended. */
public sealed interface LookupResult {
    List<Rejection> rejected();

    /**
     * DNS gave endpoints, or withdrew the service.
     *
     * @param bestPriority the lowest priority value among the SRV records, usable or not; {@link Integer#MAX_VALUE} if
     *     the scheme reports none
     * @param ttl the lowest TTL of the records used, in seconds
     * @param oldestNanos when the oldest answer used was received, on the scheduler's clock
     * @param newestNanos when the newest was received
     * @param partialFailure if some queries failed, why; the result may then be incomplete or stale
     * @param answers all answers that the scheme used
     */
    record Success(
            SchemeResult found,
            int bestPriority,
            List<Rejection> rejected,
            long ttl,
            long oldestNanos,
            long newestNanos,
            @Nullable String partialFailure,
            List<Answer> answers,
            Map<Question, CachedAnswer> cachedAnswers)
            implements LookupResult {
        /** Returns a result that was not read from DNS, and so has no TTL. */
        public static Success withoutAnswers(SchemeResult found, long nowNanos) {
            return new Success(
                    found, Integer.MAX_VALUE, List.of(), Answer.NO_TTL, nowNanos, nowNanos, null, List.of(), Map.of());
        }

        /** Returns this result, marked as read from a snapshot that was saved at the given time. */
        public Success storedAt(long time) {
            Map<Question, CachedAnswer> stored = new HashMap<>();
            cachedAnswers.forEach((question, cached) -> {
                if (!cached.answer().failed()) {
                    stored.put(question, new CachedAnswer(cached.answer(), time, true));
                }
            });
            return new Success(found, bestPriority, rejected, ttl, time, time, null, answers, stored);
        }
    }

    /**
     * The lookup found no usable endpoint.
     *
     * @param denials the answers in which DNS said for certain that there is no usable record; empty if queries merely
     *     failed
     */
    record Failure(String cause, List<Rejection> rejected, List<Answer> denials) implements LookupResult {
        public static Failure of(String cause) {
            return new Failure(cause, List.of(), List.of());
        }

        /** The exception's message is left out, because it may quote a URI with a password. */
        public static Failure unexpected(Throwable thrown) {
            String name = thrown.getClass().getName();
            return of(
                    thrown instanceof VirtualMachineError
                            ? "the JVM threw " + name + " during the lookup. Check its memory and its limit on threads."
                            : "a defect in DNS Discovery threw " + name + " at "
                                    + Arrays.stream(thrown.getStackTrace())
                                            .limit(5)
                                            .toList() + ". Please report it.");
        }
    }
}
