package io.github.dnsdiscovery.internal.engine;

import static io.github.dnsdiscovery.internal.loop.Nanos.FOREVER;

import io.github.dnsdiscovery.DiscoveredEndpoint;
import io.github.dnsdiscovery.DiscoveryException;
import io.github.dnsdiscovery.DnsSettings;
import io.github.dnsdiscovery.ServiceSpec;
import io.github.dnsdiscovery.internal.client.DnsClientFactory;
import io.github.dnsdiscovery.internal.dns.Addresses;
import io.github.dnsdiscovery.internal.dns.DnsClient;
import io.github.dnsdiscovery.internal.dns.Names;
import io.github.dnsdiscovery.internal.lookup.ServiceDefinition;
import io.github.dnsdiscovery.internal.scheme.EndpointSource;
import io.github.dnsdiscovery.internal.scheme.RefreshRule;
import io.github.dnsdiscovery.internal.scheme.ServiceUri;
import io.github.dnsdiscovery.internal.scheme.Setting;
import io.github.dnsdiscovery.internal.text.HostPort;
import io.github.dnsdiscovery.internal.text.Lists;
import io.github.dnsdiscovery.internal.text.Printable;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import org.xbill.DNS.Name;

/** Checks a service's URI and settings, before any query. */
final class SpecChecker {
    /** The JVM caches the address of a plain host name for the same time. */
    private static final Duration DEFAULT_MAX_STALE_EMPTY = Duration.ofSeconds(30);

    private final DnsClientFactory clients;
    private final DnsSettings sharedSettings;
    private volatile @Nullable DnsClient shared;

    SpecChecker(DnsClientFactory clients, DnsSettings sharedSettings) {
        this.clients = clients;
        this.sharedSettings = sharedSettings;
    }

    ServiceDefinition check(ServiceSpec spec) {
        try {
            ServiceUri uri = ServiceUri.parse(spec.uri());
            EndpointSource source = Schemes.of(uri).parse(uri, spec);
            checkSettings(spec, uri, source);
            if (spec.checkInterval().isPresent() && spec.checkInterval().get().compareTo(Duration.ofMillis(100)) < 0) {
                throw new DiscoveryException("check-interval is "
                        + spec.checkInterval().get() + ": give at least 100ms, with its unit, or leave it out");
            }
            if (spec.failoverAfter().filter(Duration::isNegative).isPresent()) {
                throw new DiscoveryException(
                        "failover-after is " + spec.failoverAfter().get() + ": give 0s or more, or leave it out");
            }
            if (spec.drainTimeout().filter(Duration::isNegative).isPresent()) {
                throw new DiscoveryException(
                        "drain-timeout is " + spec.drainTimeout().get() + ": give 0s or more, or leave it out");
            }
            if (spec.ejectAfter() < 0) {
                throw new DiscoveryException(
                        "eject-after is " + spec.ejectAfter() + ": give a number of calls, or 0 for never");
            }
            if (spec.serverName().isPresent()
                    && Addresses.canonicalHost(spec.serverName().get()) == null) {
                throw new DiscoveryException(
                        "server-name is not a host name: write one such as api.example.com, without a scheme, port or wildcard");
            }
            RefreshRule rule = source.refreshRule(RefreshRule.of(spec));
            return new ServiceDefinition(
                    spec,
                    source,
                    client(spec, source),
                    rule,
                    RefreshRule.nanos(Setting.REMOVE_AFTER, spec.removeAfter(), Duration.ZERO),
                    maxStaleEmpty(spec, source, rule),
                    fallback(spec, source),
                    allowedDomains(spec));
        } catch (DiscoveryException e) {
            // The message does not quote the URI, because the secrets of a malformed URI cannot be masked reliably.
            String service = spec.name().isEmpty() ? "service" : "service " + spec.name();
            throw new DiscoveryException(Printable.of("Invalid " + service + ": " + e.getMessage() + "."));
        }
    }

    private static long maxStaleEmpty(ServiceSpec spec, EndpointSource source, RefreshRule rule) {
        if (!source.supportedSettings().contains(Setting.MAX_STALE_EMPTY)) {
            return FOREVER;
        }
        return spec.maxStaleEmpty()
                .map(time -> RefreshRule.nanos(Setting.MAX_STALE_EMPTY, time, Duration.ZERO))
                .orElse(Math.min(DEFAULT_MAX_STALE_EMPTY.toNanos(), rule.maxStale()));
    }

    private DnsClient client(ServiceSpec spec, EndpointSource source) {
        if (source.isMulticast()) {
            return clients.multicast(spec.dns().orElse(sharedSettings));
        }
        if (spec.dns().isPresent()) {
            return clients.unicast(spec.dns().get());
        }
        DnsClient known = shared;
        if (known == null) {
            known = clients.unicast(sharedSettings);
            shared = known;
        }
        return known;
    }

    private static void checkSettings(ServiceSpec spec, ServiceUri uri, EndpointSource source) {
        for (Setting setting : Setting.values()) {
            if (setting.isSetIn(spec) && !source.supportedSettings().contains(setting)) {
                String valid = source.supportedSettings().stream()
                        .sorted()
                        .map(supported -> ", " + supported)
                        .collect(Collectors.joining());
                throw new DiscoveryException(uri.scheme() + " has its own rules and cannot honour " + setting
                        + ": remove it. Its settings are uri, optional, fallback, check-interval" + valid
                        + " and dns.*");
            }
        }
    }

    private static List<DiscoveredEndpoint> fallback(ServiceSpec spec, EndpointSource source) {
        if (spec.fallback().isEmpty()) {
            return List.of();
        }
        Set<DiscoveredEndpoint> endpoints = new LinkedHashSet<>();
        List<String> entries = Lists.tidy(spec.fallback());
        for (int i = 0; i < entries.size(); i++) {
            HostPort written = HostPort.split(entries.get(i), HostPort.NO_PORT);
            String host = written == null ? null : Addresses.canonicalHost(written.host());
            if (written == null || host == null || written.port() == HostPort.NO_PORT) {
                throw new DiscoveryException(
                        "entry " + (i + 1) + " of fallback is malformed: write host:port or [IPv6]:port");
            }
            endpoints.add(source.fallback(new HostPort(host, written.port())));
        }
        List<DiscoveredEndpoint> inOrder = List.copyOf(endpoints);
        // Building the URI here refuses fallback hosts that cannot share one URI at start-up, and not during an outage.
        var unused = source.uri(inOrder);
        return inOrder;
    }

    private static List<Name> allowedDomains(ServiceSpec spec) {
        List<Name> domains = new ArrayList<>();
        for (String written : Lists.tidy(spec.allowedDomains())) {
            Name domain = written.equals(".")
                    ? Name.root
                    : Names.parse(written.startsWith(".") ? written.substring(1) : written);
            if (domain == null) {
                throw new DiscoveryException(
                        "allowed-domains holds '" + written
                                + "': give domains such as example.com, each of which admits all names below it, or . for any domain");
            }
            domains.add(domain);
        }
        return List.copyOf(domains);
    }
}
