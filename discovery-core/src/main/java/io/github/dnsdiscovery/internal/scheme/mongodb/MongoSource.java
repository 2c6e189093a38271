package io.github.dnsdiscovery.internal.scheme.mongodb;

import static io.github.dnsdiscovery.internal.loop.Nanos.FOREVER;

import io.github.dnsdiscovery.DiscoveredEndpoint;
import io.github.dnsdiscovery.DiscoveryException;
import io.github.dnsdiscovery.internal.dns.Answer;
import io.github.dnsdiscovery.internal.dns.Names;
import io.github.dnsdiscovery.internal.scheme.EndpointSource;
import io.github.dnsdiscovery.internal.scheme.FallbackUrl;
import io.github.dnsdiscovery.internal.scheme.Lookup;
import io.github.dnsdiscovery.internal.scheme.RefreshRule;
import io.github.dnsdiscovery.internal.scheme.SchemeResult;
import io.github.dnsdiscovery.internal.scheme.Setting;
import io.github.dnsdiscovery.internal.scheme.SrvRecords;
import io.github.dnsdiscovery.internal.text.HostPort;
import io.github.dnsdiscovery.internal.text.Lists;
import java.net.URI;
import java.net.URISyntaxException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.StringJoiner;
import java.util.concurrent.CompletableFuture;
import org.xbill.DNS.Name;
import org.xbill.DNS.SRVRecord;
import org.xbill.DNS.Type;

/** Performs MongoDB's initial seedlist discovery, and later its SRV polling. Priorities and weights are ignored. */
final class MongoSource implements EndpointSource {

    private static final long MIN_RESCAN_NANOS = Duration.ofSeconds(60).toNanos();

    private final Name host;
    private final Name service;
    private final Name parent;
    private final String beforeHosts;
    private final String database;
    private final MongoOptions uriOptions;
    private final List<String> fallbackEntries;

    MongoSource(
            Name host,
            Name service,
            Name parent,
            String userPrefix,
            String database,
            MongoOptions uriOptions,
            List<String> fallbackEntries) {
        this.host = host;
        this.service = service;
        this.parent = parent;
        this.beforeHosts = "mongodb://" + userPrefix;
        this.database = database;
        this.uriOptions = uriOptions;
        this.fallbackEntries = fallbackEntries;
    }

    @Override
    public CompletableFuture<SchemeResult> find(Lookup lookup) {
        CompletableFuture<Answer> srv = lookup.ask(service, Type.SRV);
        CompletableFuture<Answer> txt = lookup.askOnce(host, Type.TXT);
        return srv.thenCompose(answer -> {
            Set<HostPort> hosts = verifiedHosts(answer.required(), lookup);
            return txt.thenApply(defaults -> seeds(hosts, uriOptions.withDefaults(defaults.orThrow()), lookup));
        });
    }

    private Set<HostPort> verifiedHosts(Answer answer, Lookup lookup) {
        Set<HostPort> hosts = new LinkedHashSet<>();
        boolean allVerified = true;
        for (SRVRecord record : answer.records(SRVRecord.class)) {
            if (couldList(record.getTarget()) && !lookup.admits(record.getTarget())) {
                continue;
            }
            HostPort target = SrvRecords.target(record, lookup);
            if (target != null && couldList(record.getTarget())) {
                hosts.add(target);
                continue;
            }
            allVerified = false;
            if (target != null) {
                lookup.reject(record, "the target is not below " + parent.toString(true) + ", as MongoDB requires");
            }
        }
        // By MongoDB's specifications, a forbidden host fails the first lookup, but is only skipped in a rescan.
        if (!allVerified && lookup.isFirst()) {
            throw new DiscoveryException(answer.question() + " lists a host that MongoDB's rules forbid."
                    + " Correct the record, or name the hosts' domain in the option " + MongoOptions.ALLOWED_SUFFIX
                    + ".");
        }
        return hosts;
    }

    @Override
    public boolean hasMembers() {
        return true;
    }

    @Override
    public boolean couldList(Name target) {
        return Names.isStrictlyBelow(target, parent);
    }

    private SchemeResult seeds(Set<HostPort> hosts, MongoOptions options, Lookup lookup) {
        options.checkConflicts();
        if (options.isLoadBalanced() && hosts.size() > 1) {
            throw new DiscoveryException("loadBalanced=true allows one host, and SRV " + service.toString(true)
                    + " lists " + hosts.size() + ". Publish only the load balancer, or remove the option");
        }
        String topology = options.fixedTopology();
        return new SchemeResult(
                endpoints(sample(hosts, options.maxHosts(), lookup), options),
                null,
                topology == null
                        ? null
                        : "not scheduled: MongoDB rescans only for mongos routers, and this service has " + topology);
    }

    /** Applies {@code srvMaxHosts}. Hosts that are in use stay, and a Fisher-Yates shuffle picks the rest. */
    private static Collection<HostPort> sample(Set<HostPort> hosts, int max, Lookup lookup) {
        if (max == 0 || max >= hosts.size()) {
            return hosts;
        }
        List<HostPort> chosen = new ArrayList<>();
        Set<HostPort> unused = new LinkedHashSet<>(hosts);
        for (DiscoveredEndpoint endpoint : lookup.current()) {
            HostPort survivor = new HostPort(endpoint.host(), endpoint.port());
            if (unused.remove(survivor)) {
                chosen.add(survivor);
            }
        }
        List<HostPort> others = new ArrayList<>(unused);
        for (int i = 0; chosen.size() < max; i++) {
            Collections.swap(others, i, lookup.random().nextInt(i, others.size()));
            chosen.add(others.get(i));
        }
        return chosen;
    }

    /** Each URI names its own host alone, so that an endpoint stays the same when another comes or goes. */
    private List<DiscoveredEndpoint> endpoints(Collection<HostPort> hosts, MongoOptions options) {
        String afterHosts = "/" + database + "?" + options.query();
        Map<String, String> attributes = options.attributes(true);
        List<DiscoveredEndpoint> endpoints = new ArrayList<>(hosts.size());
        for (HostPort seed : hosts) {
            endpoints.add(new DiscoveredEndpoint(
                    seed.host(), seed.port(), URI.create(beforeHosts + seed + afterHosts), 0, 0, attributes));
        }
        return endpoints;
    }

    @Override
    public DiscoveredEndpoint fallback(HostPort address) {
        return endpoints(List.of(address), uriOptions).get(0);
    }

    @Override
    public DiscoveredEndpoint fallback(FallbackUrl url) {
        return MongoScheme.fallback(url);
    }

    /** A client gets all hosts in one connection string, so a list that cannot make one is refused at start-up, and not during an outage. */
    @Override
    public void checkFallback(List<DiscoveredEndpoint> endpoints) {
        if (endpoints.stream()
                        .map(endpoint -> withHosts(endpoint, ""))
                        .distinct()
                        .count()
                > 1) {
            throw new DiscoveryException(
                    "the entries of the fallback differ in more than their host and port, and a MongoDB client"
                            + " takes one connection string. Write a list of URLs with the same user, database and options");
        }
        var unused = uri(endpoints);
    }

    @Override
    public URI uri(List<DiscoveredEndpoint> inOrder) {
        StringJoiner hosts = new StringJoiner(",");
        for (DiscoveredEndpoint endpoint : inOrder) {
            hosts.add(endpoint.hostAndPort());
        }
        try {
            return new URI(withHosts(inOrder.get(0), hosts.toString())
                    + (isLoneSeed(inOrder) ? "&directConnection=false" : ""));
        } catch (URISyntaxException e) {
            // The cause is not attached, since its message quotes the password.
            throw new DiscoveryException(
                    "a MongoDB URI with several hosts cannot hold an IPv6 address. Use host names in the fallback");
        }
    }

    /** Returns the endpoint's URI with other hosts in place of its own. */
    private static String withHosts(DiscoveredEndpoint endpoint, String hosts) {
        String uri = endpoint.uri().toString();
        int hostsEnd = uri.indexOf('/', "mongodb://".length());
        return uri.substring(0, hostsEnd - endpoint.hostAndPort().length()) + hosts + uri.substring(hostsEnd);
    }

    /**
     * Returns whether the URI needs {@code directConnection=false}. A driver connects directly to a single host,
     * whereas with {@code mongodb+srv} it would look for the primary. A fallback URL stays as it is written.
     */
    private boolean isLoneSeed(List<DiscoveredEndpoint> endpoints) {
        Map<String, String> options = endpoints.get(0).attributes();
        return endpoints.size() == 1
                && !options.containsKey("replicaSet")
                && !"true".equals(options.get("loadBalanced"))
                && uriOptions.get("directConnection") == null
                && !isFallbackUrl(endpoints.get(0));
    }

    private boolean isFallbackUrl(DiscoveredEndpoint endpoint) {
        return Lists.tidy(fallbackEntries).stream()
                .filter(FallbackUrl::isUrl)
                .map(this::parseFallback)
                .anyMatch(endpoint::equals);
    }

    /** The polling specification fixes the timing and forbids keeping a host that DNS dropped. */
    @Override
    public Set<Setting> supportedSettings() {
        return Set.of(Setting.ALLOWED_DOMAINS);
    }

    @Override
    public RefreshRule refreshRule(RefreshRule configured) {
        long heartbeat = uriOptions.heartbeat().toNanos();
        return new RefreshRule(MIN_RESCAN_NANOS, FOREVER, heartbeat, heartbeat, FOREVER, false, MIN_RESCAN_NANOS);
    }
}
