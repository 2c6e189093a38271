package io.github.dnsdiscovery.spring.internal.runtime;

import io.github.dnsdiscovery.DiscoveredEndpoint;
import io.github.dnsdiscovery.internal.starter.ManagedService;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.Function;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/**
 * One read of a discovered property.
 *
 * @param key the key, relative to {@code discovered.NAME}
 * @param endpoints the endpoints that the service had at the time
 * @param hadValue whether the service had a value for the key
 */
record PropertyRead(String service, String key, List<DiscoveredEndpoint> endpoints, boolean hadValue) {

    /** Matches a key that describes one endpoint. Without an index, that is the first endpoint. */
    private static final Pattern ENDPOINT_KEY =
            Pattern.compile("(?:endpoints\\[(\\d{1,9})]\\.)?(uri|host|port|priority|weight|attributes\\..+)");

    String fullKey() {
        return PropertyValues.PREFIX + service + "." + key;
    }

    /**
     * Returns whether DNS contradicts the value that was read. Another order of the same endpoints does not, and neither
     * does a new first endpoint while the one that was read is still listed.
     */
    boolean isOutdated(ManagedService managed, List<DiscoveredEndpoint> current) {
        if (endpoints.equals(current)) {
            return false;
        }
        Map<String, String> before = PropertyValues.of(endpoints, managed.uriOf(endpoints));
        Map<String, String> after = PropertyValues.of(current, managed.uriOf(current));
        if (key.equals("hosts")) {
            return !setOf(endpoints, DiscoveredEndpoint::hostAndPort)
                    .equals(setOf(current, DiscoveredEndpoint::hostAndPort));
        }
        String value = before.get(key);
        if (key.equals("uri") && !Objects.equals(value, before.get("endpoints[0].uri"))) {
            // The service's URI lists all of its hosts, as MongoDB's does.
            return !setOf(endpoints, DiscoveredEndpoint::uri).equals(setOf(current, DiscoveredEndpoint::uri));
        }
        List<String> valuesOfSameHost = valuesOfSameHost(current, after);
        if (valuesOfSameHost.isEmpty()) {
            return !Objects.equals(value, after.get(key));
        }
        return !valuesOfSameHost.contains(value);
    }

    /** If the key describes one endpoint, returns its values for the current endpoints that have that endpoint's host. */
    private List<String> valuesOfSameHost(List<DiscoveredEndpoint> current, Map<String, String> currentValues) {
        List<String> values = new ArrayList<>();
        Matcher matcher = ENDPOINT_KEY.matcher(key);
        if (!matcher.matches()) {
            return values;
        }
        int index = matcher.group(1) == null ? 0 : Integer.parseInt(matcher.group(1));
        for (int i = 0; i < current.size() && index < endpoints.size(); i++) {
            if (current.get(i).host().equals(endpoints.get(index).host())) {
                values.add(currentValues.get("endpoints[" + i + "]." + matcher.group(2)));
            }
        }
        return values;
    }

    private static <T> Set<T> setOf(List<DiscoveredEndpoint> endpoints, Function<DiscoveredEndpoint, T> part) {
        return endpoints.stream().map(part).collect(Collectors.toSet());
    }
}
