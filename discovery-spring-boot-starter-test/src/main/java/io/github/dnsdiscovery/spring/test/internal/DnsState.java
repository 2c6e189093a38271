package io.github.dnsdiscovery.spring.test.internal;

import io.github.dnsdiscovery.DiscoveredEndpoint;
import io.github.dnsdiscovery.internal.dns.Question;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.xbill.DNS.Record;

/**
 * Everything that a test has set up.
 *
 * @param endpoints the endpoints of the services that have been pointed, by each service's declared name
 */
record DnsState(Map<String, List<DiscoveredEndpoint>> endpoints, List<Record> records, boolean outage) {

    static final DnsState EMPTY = new DnsState(Map.of(), List.of(), false);

    DnsState withEndpoints(String service, List<DiscoveredEndpoint> pointedAt) {
        Map<String, List<DiscoveredEndpoint>> all = new HashMap<>(endpoints);
        all.put(service, List.copyOf(pointedAt));
        return new DnsState(Map.copyOf(all), records, outage);
    }

    DnsState withoutEndpoints(List<String> services) {
        Map<String, List<DiscoveredEndpoint>> remaining = new HashMap<>(endpoints);
        services.forEach(remaining::remove);
        return new DnsState(Map.copyOf(remaining), records, outage);
    }

    /** Returns this state with more records, which replace those of the same name and type. */
    DnsState withRecords(List<Record> replacements) {
        Set<Question> replaced =
                replacements.stream().map(DnsState::nameAndType).collect(Collectors.toSet());
        Stream<Record> kept = records.stream().filter(record -> !replaced.contains(nameAndType(record)));
        return new DnsState(
                endpoints, Stream.concat(kept, replacements.stream()).toList(), outage);
    }

    private static Question nameAndType(Record record) {
        return new Question(record.getName(), record.getType());
    }

    DnsState withOutage(boolean down) {
        return new DnsState(endpoints, records, down);
    }

    boolean pointsAt(String host) {
        return endpoints.values().stream()
                .flatMap(List::stream)
                .anyMatch(endpoint -> endpoint.host().equals(host));
    }
}
