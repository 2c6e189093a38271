package io.github.dnsdiscovery.internal.starter;

import static java.util.Objects.requireNonNull;

import io.github.dnsdiscovery.DiscoveredEndpoint;
import io.github.dnsdiscovery.DiscoveryException;
import io.github.dnsdiscovery.DnsSettings;
import io.github.dnsdiscovery.ServiceSpec;
import io.github.dnsdiscovery.ServiceStatus;
import io.github.dnsdiscovery.internal.dns.Addresses;
import io.github.dnsdiscovery.internal.engine.Engine;
import io.github.dnsdiscovery.internal.refresh.WatchedService;
import io.github.dnsdiscovery.internal.scheme.RefreshRule;
import java.net.Inet6Address;
import java.net.InetAddress;
import java.net.UnknownHostException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;

/**
 * Finds hosts' addresses for a client library, with one service's DNS settings, last good answers and snapshot. It asks
 * when it is asked, so a client that reconnects sees at once that a host has moved.
 */
public final class HostAddresses {

    private static final int MOST_HOSTS = 1000;
    private static final Duration PATIENCE = Duration.ofMillis(250);

    private final Engine engine;
    private final WatchedService owner;
    private final Map<String, WatchedService> leastRecentFirst = new LinkedHashMap<>(16, 0.75f, true);

    HostAddresses(Engine engine, WatchedService owner) {
        this.engine = engine;
        this.owner = owner;
    }

    /** Blocks, for at most a quarter of a second once the host is known. IPv4 comes first, as it does in the JVM. */
    public List<InetAddress> of(String host) throws UnknownHostException {
        if (host.equalsIgnoreCase("localhost") || host.indexOf(':') >= 0 || Addresses.parse(host) != null) {
            return List.of(InetAddress.getAllByName(host));
        }
        ServiceStatus status;
        try {
            status = new ManagedService(engine, service(host.toLowerCase(Locale.ROOT))).refreshWithin(PATIENCE);
        } catch (DiscoveryException e) {
            throw new UnknownHostException(e.getMessage());
        }
        List<InetAddress> addresses = new ArrayList<>();
        for (DiscoveredEndpoint endpoint : status.endpoints()) {
            addresses.add(InetAddress.getByAddress(
                    host, requireNonNull(Addresses.parse(endpoint.host())).getAddress()));
        }
        addresses.sort(Comparator.comparing(Inet6Address.class::isInstance));
        if (!addresses.isEmpty()) {
            return addresses;
        }
        DnsSettings dns = owner.spec().dns().orElse(DnsSettings.defaults());
        if (!dns.enabled() || (dns.servers().isEmpty() && dns.trustAnchors().isEmpty())) {
            // The system's resolver also knows the hosts file. Chosen servers and DNSSEC are never gone around.
            return List.of(InetAddress.getAllByName(host));
        }
        throw new UnknownHostException(host + ": " + status.lastError().orElse("no reply in time"));
    }

    private synchronized WatchedService service(String host) {
        WatchedService service = leastRecentFirst.get(host);
        if (service == null) {
            // An SRV target is absolute; a name that a server gave the client may need the search domains.
            boolean absolute = owner.endpoints().stream()
                    .anyMatch(endpoint -> endpoint.host().equals(host));
            ServiceSpec spec = ServiceSpec.of(owner.name() + "@" + host, "dns://" + host + (absolute ? ".:1" : ":1"))
                    .withMaxStale(Duration.ofNanos(RefreshRule.FOREVER));
            service = engine.prepare(owner.spec().dns().map(spec::withDns).orElse(spec));
            leastRecentFirst.put(host, service);
            if (leastRecentFirst.size() > MOST_HOSTS) {
                leastRecentFirst.remove(leastRecentFirst.keySet().iterator().next());
            }
        }
        return service;
    }
}
