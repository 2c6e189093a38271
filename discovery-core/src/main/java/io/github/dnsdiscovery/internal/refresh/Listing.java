package io.github.dnsdiscovery.internal.refresh;

import io.github.dnsdiscovery.DiscoveredEndpoint;
import io.github.dnsdiscovery.Rejection;
import io.github.dnsdiscovery.Resolution;
import io.github.dnsdiscovery.internal.scheme.Source;
import java.net.URI;
import java.util.Collection;
import java.util.List;
import java.util.Optional;
import java.util.random.RandomGenerator;

/** The result of a single lookup. */
public record Listing(List<DiscoveredEndpoint> endpoints, Optional<URI> uri, List<Rejection> rejected)
        implements Resolution {

    public static Listing draw(
            Source source, Collection<DiscoveredEndpoint> endpoints, List<Rejection> rejected, RandomGenerator random) {
        List<DiscoveredEndpoint> inOrder = Weights.order(Weights.distinct(endpoints), random);
        return new Listing(inOrder, Optional.of(source.uri(inOrder)), rejected);
    }

    @Override
    public String toString() {
        return endpoints.toString();
    }
}
