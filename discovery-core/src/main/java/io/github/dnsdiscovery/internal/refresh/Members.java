package io.github.dnsdiscovery.internal.refresh;

import io.github.dnsdiscovery.DiscoveredEndpoint;
import io.github.dnsdiscovery.internal.scheme.Source;
import java.net.URI;
import java.util.Collection;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;

/** The endpoints being served, with all that readers need worked out ahead. It is replaced only when they change. */
final class Members {

    static final Members NONE = new Members(List.of(), null, null);

    final List<DiscoveredEndpoint> inOrder;
    private final @Nullable Source source;
    final @Nullable WeightedChoice choice;

    private Members(List<DiscoveredEndpoint> inOrder, @Nullable Source source, @Nullable WeightedChoice choice) {
        this.inOrder = inOrder;
        this.source = source;
        this.choice = choice;
    }

    static Members of(List<DiscoveredEndpoint> inOrder, Source source) {
        return inOrder.isEmpty() ? NONE : new Members(inOrder, source, new WeightedChoice(inOrder));
    }

    /** Not kept, since it is seldom read and for MongoDB is as large as another endpoint. */
    Optional<URI> uri() {
        return source == null ? Optional.empty() : Optional.of(source.uri(inOrder));
    }

    /** These members if the endpoints are the same in any order, so that the order is drawn once per change. */
    Members updated(Collection<DiscoveredEndpoint> endpoints, Source source, RandomGenerator random) {
        Collection<DiscoveredEndpoint> distinct = Weights.distinct(endpoints);
        boolean same = distinct.size() == inOrder.size() && new HashSet<>(inOrder).containsAll(distinct);
        return same ? this : of(Weights.order(distinct, random), source);
    }
}
