package io.github.dnsdiscovery.internal.refresh;

/**
 * What the last good answer says beyond its usable endpoints.
 *
 * @param bestPriority the lowest priority value among its SRV records, usable or not; {@link Integer#MAX_VALUE} if it has none
 * @param withdrawn whether the service was withdrawn on purpose, as opposed to its records being missing
 */
public record AnswerSummary(int bestPriority, boolean withdrawn) {
    public static final AnswerSummary NONE = new AnswerSummary(Integer.MAX_VALUE, false);
}
