package io.github.dnsdiscovery.internal.scheme.address;

import io.github.dnsdiscovery.DiscoveredEndpoint;
import io.github.dnsdiscovery.internal.dns.Addresses;
import io.github.dnsdiscovery.internal.scheme.EndpointSource;
import io.github.dnsdiscovery.internal.scheme.Lookup;
import io.github.dnsdiscovery.internal.scheme.SchemeResult;
import io.github.dnsdiscovery.internal.scheme.SearchList;
import io.github.dnsdiscovery.internal.scheme.Setting;
import io.github.dnsdiscovery.internal.scheme.SrvRecords;
import io.github.dnsdiscovery.internal.scheme.TargetAddresses;
import io.github.dnsdiscovery.internal.text.HostPort;
import java.net.InetAddress;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import org.xbill.DNS.Name;

/**
 * One endpoint per address of a name.
 *
 * @param isClientTarget false for a {@code dns://} URI
 */
public record AddressSource(Name name, boolean absolute, int port, boolean isClientTarget) implements EndpointSource {

    @Override
    public CompletableFuture<SchemeResult> find(Lookup lookup) {
        List<Integer> types = lookup.addressTypes();
        return lookup.addresses(name, types, () -> SearchList.answers(lookup, name, absolute, types))
                .thenApply(SearchList::requireRecords)
                .thenApply(answers -> result(answers.get(0).question().name(), TargetAddresses.in(answers)));
    }

    /**
     * The final dot of a {@code dns://} name is kept, or a wildcard in a search domain could answer for a deleted name.
     * A target is passed without the dot, as any other client would pass it.
     */
    @Override
    public String nameForJvm(Name host) {
        return host.toString(!absolute || isClientTarget);
    }

    private SchemeResult result(Name found, List<InetAddress> addresses) {
        Map<String, String> attributes = TargetAddresses.hostname(found);
        return SchemeResult.of(addresses.stream()
                .map(address ->
                        SrvRecords.endpoint("tcp", new HostPort(Addresses.format(address), port), 0, 0, attributes))
                .toList());
    }

    @Override
    public DiscoveredEndpoint fallback(HostPort address) {
        return SrvRecords.endpoint("tcp", address, 0, 0, Map.of());
    }

    @Override
    public Set<Setting> supportedSettings() {
        return Setting.refreshingAnd(Setting.SERVER_NAME);
    }

    /**
     * Returns the name as the URI spells it, without a search domain. A fallback entry that is a host name keeps its
     * own name.
     */
    @Override
    public String serverName(DiscoveredEndpoint endpoint) {
        return Addresses.parse(endpoint.host()) == null ? endpoint.host() : name.toString(true);
    }
}
