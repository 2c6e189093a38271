package io.github.dnsdiscovery.internal.lookup;

import io.github.dnsdiscovery.DiscoveredEndpoint;
import io.github.dnsdiscovery.DiscoveryException;
import io.github.dnsdiscovery.ServiceSpec;
import io.github.dnsdiscovery.internal.dns.Addresses;
import io.github.dnsdiscovery.internal.dns.DnsClient;
import io.github.dnsdiscovery.internal.scheme.EndpointSource;
import io.github.dnsdiscovery.internal.scheme.RefreshRule;
import io.github.dnsdiscovery.internal.scheme.ServiceUri;
import io.github.dnsdiscovery.internal.scheme.address.AddressSource;
import io.github.dnsdiscovery.internal.text.Printable;
import io.github.dnsdiscovery.internal.text.Secrets;
import java.util.List;
import org.xbill.DNS.Name;

/**
 * A service whose URI and settings have passed their checks.
 *
 * @param removeAfter in nanoseconds
 * @param maxStaleEmpty in nanoseconds; {@code FOREVER} if a denial counts as any other failure does
 */
public record ServiceDefinition(
        ServiceSpec spec,
        EndpointSource source,
        DnsClient client,
        RefreshRule rule,
        long removeAfter,
        long maxStaleEmpty,
        List<DiscoveredEndpoint> fallback,
        List<Name> allowedDomains) {
    /** Returns the definition for looking up the addresses of one of this service's hosts. */
    public ServiceDefinition forHost(AddressSource host) {
        // A host that DNS denies must lose its addresses at once if it is a cluster member: another cluster may get
        // them.
        long hostMaxStaleEmpty = source.hasMembers() ? 0 : maxStaleEmpty;
        RefreshRule hostRule = RefreshRule.of(spec).withMaxStale(rule.maxStale());
        return new ServiceDefinition(
                spec, host, client, hostRule, removeAfter, hostMaxStaleEmpty, List.of(), List.of());
    }

    /** Returns the service's name, followed by {@code @HOST} in the definition for one of its hosts. */
    public String name() {
        if (source instanceof AddressSource host && host.isClientTarget()) {
            return spec.name() + "@" + host.name().toString(true);
        }
        return spec.name();
    }

    /** Parses the URI on each call. Calls are rare, and this saves each service from holding its URI twice. */
    public ServiceUri uri() {
        return ServiceUri.parse(spec.uri());
    }

    /** Returns the name that a client uses for TLS and the {@code Host} header at an endpoint. */
    public String serverName(DiscoveredEndpoint endpoint) {
        return spec.serverName().map(Addresses::canonicalHost).orElseGet(() -> source.serverName(endpoint));
    }

    public DiscoveryException failure(String cause) {
        String service = spec.name().isEmpty() ? Secrets.mask(spec.uri()) : "service " + spec;
        return new DiscoveryException(Printable.of("Cannot discover " + service + ": " + cause));
    }
}
