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

    private static final Duration MIN_CHECK_INTERVAL = Duration.ofMillis(100);

    private static final String SETTINGS_OF_EVERY_SCHEME =
            "uri, optional, fallback, check-interval, eject-after, failover-after, drain-timeout, retry";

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
            checkValues(spec);
            RefreshRule rule = source.refreshRule(RefreshRule.of(spec));
            return new ServiceDefinition(
                    spec,
                    source,
                    client(spec, source),
                    rule,
                    RefreshRule.nanos(Setting.REMOVE_AFTER.fullName(spec), spec.removeAfter(), Duration.ZERO),
                    maxStaleEmpty(spec, source, rule),
                    fallback(spec, source),
                    allowedDomains(spec));
        } catch (DiscoveryException e) {
            // The message does not quote the URI, because the secrets of a malformed URI cannot be masked reliably.
            String service = spec.name().isEmpty() ? "service" : "service " + spec.name();
            throw new DiscoveryException(Printable.of("Invalid " + service + ": " + e.getMessage() + "."));
        }
    }

    private static void checkValues(ServiceSpec spec) {
        spec.checkInterval()
                .ifPresent(time ->
                        RefreshRule.requireAtLeast(Setting.fullName(spec, "check-interval"), time, MIN_CHECK_INTERVAL));
        spec.failoverAfter()
                .ifPresent(time ->
                        RefreshRule.requireAtLeast(Setting.fullName(spec, "failover-after"), time, Duration.ZERO));
        spec.drainTimeout()
                .ifPresent(time ->
                        RefreshRule.requireAtLeast(Setting.fullName(spec, "drain-timeout"), time, Duration.ZERO));
        if (spec.ejectAfter() < 0) {
            throw new DiscoveryException(Setting.fullName(spec, "eject-after") + " is " + spec.ejectAfter()
                    + ". Set it to a number of failed calls, or to 0 so that failed calls never eject an address");
        }
        if (spec.serverName().isPresent()
                && Addresses.canonicalHost(spec.serverName().get()) == null) {
            throw new DiscoveryException(Setting.SERVER_NAME.fullName(spec)
                    + " is not a host name. Write one such as api.example.com, without a scheme, port or wildcard");
        }
    }

    private static long maxStaleEmpty(ServiceSpec spec, EndpointSource source, RefreshRule rule) {
        if (!source.supportedSettings().contains(Setting.MAX_STALE_EMPTY)) {
            return FOREVER;
        }
        return spec.maxStaleEmpty()
                .map(time -> RefreshRule.nanos(Setting.MAX_STALE_EMPTY.fullName(spec), time, Duration.ZERO))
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
                throw new DiscoveryException(setting.fullName(spec) + " does not apply to the scheme " + uri.scheme()
                        + ". Remove it. The settings of this scheme are " + SETTINGS_OF_EVERY_SCHEME + valid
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
            try {
                endpoints.add(fallbackEntry(entries.get(i), source));
            } catch (DiscoveryException e) {
                throw new DiscoveryException("entry " + (i + 1) + " of " + Setting.fullName(spec, "fallback")
                        + " cannot be used: " + e.getMessage());
            }
        }
        List<DiscoveredEndpoint> inOrder = List.copyOf(endpoints);
        source.checkFallback(inOrder);
        return inOrder;
    }

    private static DiscoveredEndpoint fallbackEntry(String entry, EndpointSource source) {
        if (entry.contains("${")) {
            throw new DiscoveryException(
                    "it has a placeholder that was not resolved. Set the property that the placeholder names,"
                            + " or percent-encode the braces if the text is not a placeholder");
        }
        return source.parseFallback(entry);
    }

    private static List<Name> allowedDomains(ServiceSpec spec) {
        List<Name> domains = new ArrayList<>();
        for (String written : Lists.tidy(spec.allowedDomains())) {
            Name domain = written.equals(".")
                    ? Name.root
                    : Names.parse(written.startsWith(".") ? written.substring(1) : written);
            if (domain == null) {
                throw new DiscoveryException(
                        Setting.ALLOWED_DOMAINS.fullName(spec) + " has the entry '" + written
                                + "', which is not a domain. List domains such as example.com, each of which allows all names below it, or . for any domain");
            }
            domains.add(domain);
        }
        return List.copyOf(domains);
    }
}
