package io.github.dnsdiscovery.spring.internal.runtime;

import io.github.dnsdiscovery.DiscoveredEndpoint;
import io.github.dnsdiscovery.EndpointChange;
import io.github.dnsdiscovery.internal.starter.ManagedService;
import java.net.URI;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Converts endpoints to the properties under {@code discovered.NAME}. */
public final class PropertyValues {

    static final String PREFIX = "discovered.";

    private PropertyValues() {}

    /** Returns the full keys that a change adds, removes or gives another value. */
    public static Set<String> changedKeys(EndpointChange change, ManagedService service) {
        Map<String, String> before = of(change.previous(), service.uriOf(change.previous()));
        Map<String, String> after = of(change.current(), service.uriOf(change.current()));
        return Stream.concat(before.keySet().stream(), after.keySet().stream())
                .filter(key -> !Objects.equals(before.get(key), after.get(key)))
                .map(key -> PREFIX + service.name() + "." + key)
                .collect(Collectors.toSet());
    }

    /** Returns the properties, by keys relative to {@code discovered.NAME}. */
    static Map<String, String> of(List<DiscoveredEndpoint> endpoints, Optional<URI> uri) {
        Map<String, String> values = new LinkedHashMap<>();
        if (!endpoints.isEmpty()) {
            putAddress(values, "", endpoints.get(0));
        }
        uri.ifPresent(serviceUri -> values.put("uri", serviceUri.toString()));
        values.put(
                "hosts", endpoints.stream().map(DiscoveredEndpoint::hostAndPort).collect(Collectors.joining(",")));
        values.put("count", String.valueOf(endpoints.size()));
        for (int i = 0; i < endpoints.size(); i++) {
            String prefix = "endpoints[" + i + "].";
            putAddress(values, prefix, endpoints.get(i));
            values.put(prefix + "priority", String.valueOf(endpoints.get(i).priority()));
            values.put(prefix + "weight", String.valueOf(endpoints.get(i).weight()));
        }
        return values;
    }

    private static void putAddress(Map<String, String> values, String prefix, DiscoveredEndpoint endpoint) {
        values.put(prefix + "uri", endpoint.uri().toString());
        values.put(prefix + "host", endpoint.host());
        values.put(prefix + "port", String.valueOf(endpoint.port()));
        endpoint.attributes().forEach((key, value) -> {
            if (hasNoExpression(key) && hasNoExpression(value)) {
                values.put(prefix + "attributes." + key, value);
            }
        });
    }

    /**
     * Returns false for text with a placeholder or a SpEL expression. Spring would evaluate either, so a TXT record
     * could read a secret or run code. URIs need no such check, because they cannot contain braces.
     */
    private static boolean hasNoExpression(String text) {
        return !text.contains("${") && !text.contains("#{");
    }
}
