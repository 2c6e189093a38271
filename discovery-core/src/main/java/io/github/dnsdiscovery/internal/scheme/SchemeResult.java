package io.github.dnsdiscovery.internal.scheme;

import io.github.dnsdiscovery.DiscoveredEndpoint;
import io.github.dnsdiscovery.internal.dns.Answer;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What a scheme made of the answers. No endpoint and no withdrawal is a failure.
 *
 * @param endpoints in any order: their priorities and weights decide it
 * @param withdrawal why the service is gone, when DNS says so outright
 * @param noRescan why no further lookup is to be scheduled
 */
public record SchemeResult(
        List<DiscoveredEndpoint> endpoints,
        @Nullable String withdrawal,
        @Nullable String noRescan) {

    public static SchemeResult of(List<DiscoveredEndpoint> endpoints) {
        return new SchemeResult(endpoints, null, null);
    }

    public static SchemeResult withdrawn(Answer answer) {
        return new SchemeResult(
                List.of(),
                answer.question() + " has the target \".\", which says that the service is not offered."
                        + " Publish a real target, or use another name.",
                null);
    }

    public static SchemeResult afterGoodbye(Answer answer) {
        return new SchemeResult(
                List.of(),
                "the responder of " + answer.question()
                        + " said goodbye. The service is back when it is announced again.",
                null);
    }
}
