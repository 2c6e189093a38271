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
     * @param bestPriority the lowest priority value among the SRV records, usable or not; {@link Integer#MAX_VALUE} if the scheme notes none
     * @param ttl the lowest of the records used, in seconds
     * @param oldest when the oldest answer used came, on the scheduler's clock
     * @param newest when the newest came
     * @param partialFailure why something may be missing or old
     * @param answers everything that the scheme read
     */
    record Success(
            SchemeResult found,
            int bestPriority,
            List<Rejection> rejected,
            long ttl,
            long oldest,
            long newest,
            @Nullable String partialFailure,
            List<Answer> answers,
            Map<Question, CachedAnswer> kept)
            implements LookupResult {
        /** The same, as read from a snapshot of that time. */
        public Success storedAt(long time) {
            Map<Question, CachedAnswer> stored = new HashMap<>();
            kept.forEach((question, cached) -> {
                if (!cached.answer().failed()) {
                    stored.put(question, new CachedAnswer(cached.answer(), time, true));
                }
            });
            return new Success(found, bestPriority, rejected, ttl, time, time, null, answers, stored);
        }
    }

    /**
     * DNS gave nothing to go on.
     *
     * @param denials if DNS said for certain that there is no usable record, the answers that say so; else empty
     */
    record Failure(String cause, List<Rejection> rejected, List<Answer> denials) implements LookupResult {
        public static Failure of(String cause) {
            return new Failure(cause, List.of(), List.of());
        }

        /** The message is left out: it may quote a URI, and so a password. */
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
