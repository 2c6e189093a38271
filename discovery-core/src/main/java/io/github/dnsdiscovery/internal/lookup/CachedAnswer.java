package io.github.dnsdiscovery.internal.lookup;

import io.github.dnsdiscovery.internal.dns.Answer;

/**
 * An answer that is kept between lookups.
 *
 * @param timeNanos when it was received, on the scheduler's clock; for a failure, since when the question has gone
 *     without any answer
 * @param fromSnapshot whether it was read from a snapshot, in which case it is only used when a query fails
 */
public record CachedAnswer(Answer answer, long timeNanos, boolean fromSnapshot) {}
