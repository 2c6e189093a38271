package io.github.dnsdiscovery.internal.scheme.address;

import io.github.dnsdiscovery.DiscoveredEndpoint;
import io.github.dnsdiscovery.DiscoveryException;
import io.github.dnsdiscovery.ServiceSpec;
import io.github.dnsdiscovery.internal.dns.Addresses;
import io.github.dnsdiscovery.internal.scheme.EndpointSource;
import io.github.dnsdiscovery.internal.scheme.Lookup;
import io.github.dnsdiscovery.internal.scheme.Scheme;
import io.github.dnsdiscovery.internal.scheme.SchemeResult;
import io.github.dnsdiscovery.internal.scheme.SearchList;
import io.github.dnsdiscovery.internal.scheme.ServiceUri;
import io.github.dnsdiscovery.internal.scheme.SrvRecords;
import io.github.dnsdiscovery.internal.scheme.TargetAddresses;
import io.github.dnsdiscovery.internal.text.Attributes;
import io.github.dnsdiscovery.internal.text.HostPort;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import org.xbill.DNS.Name;

/** {@code dns://NAME:PORT} gives one endpoint per A and AAAA record. */
public final class AddressScheme implements Scheme {

    private static final String FORM = "dns://NAME:PORT";

    @Override
    public List<String> names() {
        return List.of("dns");
    }

    @Override
    public EndpointSource parse(ServiceUri given, ServiceSpec spec) {
        // gRPC writes dns:///host:port.
        ServiceUri uri = given.host().isEmpty()
                        && given.userInfo() == null
                        && given.path().length() > 1
                ? ServiceUri.parse("dns:/" + given.path() + (given.query() == null ? "" : "?" + given.query()))
                : given;
        uri.segments(0, FORM);
        HostPort written = HostPort.split(uri.host(), HostPort.NO_PORT);
        if (written == null || written.port() == HostPort.NO_PORT) {
            throw new DiscoveryException(
                    "the URI needs a port from 1 to 65535, which address records do not give: write " + FORM);
        }
        if (Addresses.parse(written.host()) != null) {
            throw new DiscoveryException(
                    "the URI's host is already an IP address: write " + FORM + " with a name to look up");
        }
        uri.options();
        return new AddressSource(uri.name(written.host()), written.host().endsWith("."), written.port());
    }

    private record AddressSource(Name name, boolean absolute, int port) implements EndpointSource {

        @Override
        public CompletableFuture<SchemeResult> find(Lookup lookup) {
            return SearchList.through(lookup, name, absolute, lookup.addressTypes())
                    .thenApply(answers -> {
                        Map<String, String> attributes = Attributes.copyOf(TargetAddresses.hostname(
                                answers.get(0).question().name()));
                        return SchemeResult.of(TargetAddresses.in(answers).stream()
                                .map(address -> SrvRecords.endpoint(
                                        "tcp", new HostPort(Addresses.format(address), port), 0, 0, attributes))
                                .toList());
                    });
        }

        @Override
        public DiscoveredEndpoint fallback(HostPort address) {
            return SrvRecords.endpoint("tcp", address, 0, 0, Map.of());
        }
    }
}
