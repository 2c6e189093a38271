package io.github.dnsdiscovery.internal.lookup;

import io.github.dnsdiscovery.DiscoveredEndpoint;
import io.github.dnsdiscovery.internal.dns.Question;
import java.util.List;
import java.util.Map;

/**
 * What the last successful lookup passes on to the next one.
 *
 * @param cachedAnswers its answers, which are used in place of those that the next lookup does not get
 * @param first whether no lookup has succeeded yet
 */
public record PreviousLookup(
        List<DiscoveredEndpoint> endpoints, Map<Question, CachedAnswer> cachedAnswers, boolean first) {
    public static final PreviousLookup NONE = new PreviousLookup(List.of(), Map.of(), true);
}
