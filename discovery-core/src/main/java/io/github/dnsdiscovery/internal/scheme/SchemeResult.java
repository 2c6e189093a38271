package io.github.dnsdiscovery.internal.scheme;

import io.github.dnsdiscovery.DiscoveredEndpoint;
import io.github.dnsdiscovery.internal.dns.Answer;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The endpoints that a scheme found. A result with neither endpoints nor a withdrawal counts as a failure.
 *
 * @param endpoints in any order, since their priorities and weights decide the order
 * @param withdrawal the reason, if DNS says explicitly that the service is not offered
 * @param noRescan the reason, if no further lookup is to be scheduled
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
                "the device that announced " + answer.question()
                        + " has withdrawn it with a goodbye packet. The service is back when it is announced again.",
                null);
    }
}
