package io.github.dnsdiscovery.internal.lookup;

import io.github.dnsdiscovery.DiscoveredEndpoint;
import io.github.dnsdiscovery.internal.dns.Answer;
import java.util.List;

/**
 * What the last good lookup hands to the next.
 *
 * @param kept its answers, which stand in for those that the next does not get
 * @param first whether there has been none
 */
public record PreviousLookup(List<DiscoveredEndpoint> endpoints, CachedAnswers kept, boolean first) {

    public static final PreviousLookup NONE = new PreviousLookup(List.of(), CachedAnswers.NONE, true);

    /**
     * An answer, and when it came on the scheduler's clock. For a failure, the time since which none has ever come.
     *
     * @param stored whether it is from a snapshot, and so only good as a stand-in
     */
    public record CachedAnswer(Answer answer, long time, boolean stored) {}
}
