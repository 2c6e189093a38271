package io.github.dnsdiscovery.internal.refresh;

import io.github.dnsdiscovery.DiscoveredEndpoint;
import io.github.dnsdiscovery.internal.scheme.EndpointSource;
import io.github.dnsdiscovery.internal.selection.Weights;
import java.net.URI;
import java.util.Collection;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;

/** The endpoints being served, in the order to try. It is replaced only when they change. */
final class EndpointGroup {
    static final EndpointGroup NONE = new EndpointGroup(List.of(), null);

    final List<DiscoveredEndpoint> inOrder;
    private final @Nullable EndpointSource source;

    private EndpointGroup(List<DiscoveredEndpoint> inOrder, @Nullable EndpointSource source) {
        this.inOrder = inOrder;
        this.source = source;
    }

    static EndpointGroup of(List<DiscoveredEndpoint> inOrder, EndpointSource source) {
        return inOrder.isEmpty() ? NONE : new EndpointGroup(inOrder, source);
    }

    /** The URI is built on demand, since it is seldom read and for MongoDB takes as much memory as an endpoint. */
    Optional<URI> uri() {
        return source == null ? Optional.empty() : Optional.of(source.uri(inOrder));
    }

    /**
     * Returns this group if the endpoints are the same in any order, so that the weighted order is drawn only once per
     * change.
     */
    EndpointGroup updated(Collection<DiscoveredEndpoint> endpoints, EndpointSource source, RandomGenerator random) {
        Collection<DiscoveredEndpoint> distinct = Weights.distinct(endpoints);
        boolean same = distinct.size() == inOrder.size() && new HashSet<>(inOrder).containsAll(distinct);
        return same ? this : of(Weights.order(distinct, random), source);
    }
}
