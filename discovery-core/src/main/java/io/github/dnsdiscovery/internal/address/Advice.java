package io.github.dnsdiscovery.internal.address;

import static java.util.Objects.requireNonNullElse;

import io.github.dnsdiscovery.DiscoveredEndpoint;
import io.github.dnsdiscovery.internal.dns.Addresses;
import io.github.dnsdiscovery.internal.dns.Names;
import io.github.dnsdiscovery.internal.lookup.ServiceDefinition;
import io.github.dnsdiscovery.internal.text.Printable;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.xbill.DNS.Name;

/** The two warnings about a service's set-up, each of which is given once. It runs on the scheduler. */
public final class Advice {

    private static final Logger LOG = LoggerFactory.getLogger(Advice.class);
    private static final Set<String> TLS_SCHEMES =
            Set.of("https", "wss", "grpcs", "rediss", "amqps", "ldaps", "mqtts", "tls", "ssl");
    private static final long REMEMBERED_FOR = Duration.ofMinutes(10).toNanos();
    private static final int MOST_REMEMBERED = 1000;

    /** A failover and its way back are one return, and no reason for advice. */
    private static final int RETURNS = 3;

    private final ServiceDefinition service;
    private final Map<String, Long> departures = new LinkedHashMap<>();
    private Set<String> listed = Set.of();
    private int returns;
    private long lastReturn;
    private boolean tlsIsCovered;

    public Advice(ServiceDefinition service) {
        this.service = service;
        // Each of Lightning's answers is a new sample, and MongoDB may not keep a host.
        this.returns = service.removeAfter() > 0 || service.rule().floor() > 0 ? RETURNS : 0;
        this.tlsIsCovered = service.spec().serverName().isPresent()
                || !service.allowedDomains().isEmpty()
                || !service.client().settings().trustAnchors().isEmpty();
    }

    public void noteAddresses(Stream<InetSocketAddress> addresses, long now) {
        if (returns >= RETURNS) {
            return;
        }
        Set<String> current = addresses
                .filter(address -> !address.isUnresolved())
                .map(Addresses::format)
                .collect(Collectors.toSet());
        departures.values().removeIf(time -> now - time > REMEMBERED_FOR);
        if (departures.keySet().removeAll(current)) {
            returns = now - lastReturn > REMEMBERED_FOR ? 1 : returns + 1;
            lastReturn = now;
        }
        listed.stream()
                .filter(key -> !current.contains(key))
                .limit(Math.max(0, MOST_REMEMBERED - departures.size()))
                .forEach(key -> departures.put(key, now));
        listed = current;
        if (returns >= RETURNS) {
            departures.clear();
            LOG.warn(
                    "Addresses keep leaving service {} and coming back, as they do under a reader name that rotates, and each time connections move. Set remove-after to longer than a round, such as 60s.",
                    Printable.of(service.spec().name()));
        }
    }

    public void checkNames(List<DiscoveredEndpoint> endpoints, boolean clientUsesTls) {
        Name home = tlsIsCovered || service.source().isMulticast()
                ? null
                : service.source().homeDomain();
        List<String> names = home == null
                ? List.of()
                : endpoints.stream()
                        .filter(endpoint -> (clientUsesTls
                                        || TLS_SCHEMES.contains(endpoint.uri().getScheme()))
                                && !service.fallback().contains(endpoint))
                        .map(service::serverName)
                        .toList();
        if (home == null || names.isEmpty()) {
            return;
        }
        List<Name> homes = home.equals(Name.root)
                ? service.client().candidates(service.uri().name())
                : service.client().candidates(home);
        names.stream()
                .filter(name -> homes.stream().noneMatch(requireNonNullElse(Names.parse(name), Name.root)::subdomain))
                .findFirst()
                .ifPresent(foreign -> {
                    tlsIsCovered = true;
                    LOG.warn(
                            "Service {} uses TLS with {}, which is outside the domain that was asked. A forged SRV record could name any host that has a certificate. Set server-name or allowed-domains, or turn DNSSEC on.",
                            Printable.of(service.spec().name()),
                            foreign);
                });
    }
}
