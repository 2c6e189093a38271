package io.github.dnsdiscovery.spring.internal.routing;

import io.github.dnsdiscovery.DiscoveredEndpoint;
import io.github.dnsdiscovery.DiscoveredService;
import io.github.dnsdiscovery.EndpointChange;
import java.util.List;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.stream.Collectors;

/** Tells a client when it should leave an endpoint. A change of weight moves nothing. */
public final class Moves implements AutoCloseable {
    private final DiscoveredService service;
    private final Consumer<EndpointChange> onSelection;
    private final Consumer<EndpointChange> onRemoval;

    /** @param listener is given a test of whether the endpoint with a {@code host:port} is to be left */
    public Moves(DiscoveredService service, Consumer<Predicate<String>> listener) {
        this.service = service;
        this.onSelection = change -> {
            if (!addresses(change.previous()).equals(addresses(change.current()))) {
                listener.accept(Predicate.not(addresses(service.selectable())::contains));
            }
        };
        // A client may be on a later priority, whose endpoints can go without a change of the selection.
        this.onRemoval = change -> listener.accept(Predicate.not(addresses(service.endpoints())::contains));
    }

    public void start() {
        service.addSelectionListener(onSelection);
        service.addListener(onRemoval);
    }

    public static boolean isSelectable(DiscoveredService service, DiscoveredEndpoint endpoint) {
        return isAmong(service.selectable(), endpoint);
    }

    public static boolean isAmong(List<DiscoveredEndpoint> endpoints, DiscoveredEndpoint wanted) {
        return endpoints.stream()
                .anyMatch(each -> each.port() == wanted.port() && each.host().equals(wanted.host()));
    }

    private static Set<String> addresses(List<DiscoveredEndpoint> endpoints) {
        return endpoints.stream().map(DiscoveredEndpoint::hostAndPort).collect(Collectors.toSet());
    }

    @Override
    public void close() {
        service.removeListener(onSelection);
        service.removeListener(onRemoval);
    }
}
