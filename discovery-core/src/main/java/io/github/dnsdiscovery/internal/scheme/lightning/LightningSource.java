package io.github.dnsdiscovery.internal.scheme.lightning;

import io.github.dnsdiscovery.DiscoveredEndpoint;
import io.github.dnsdiscovery.DiscoveryException;
import io.github.dnsdiscovery.internal.bolt.Bolt10;
import io.github.dnsdiscovery.internal.bolt.NodeIds;
import io.github.dnsdiscovery.internal.dns.Question;
import io.github.dnsdiscovery.internal.loop.Futures;
import io.github.dnsdiscovery.internal.scheme.EndpointSource;
import io.github.dnsdiscovery.internal.scheme.FallbackUrl;
import io.github.dnsdiscovery.internal.scheme.Lookup;
import io.github.dnsdiscovery.internal.scheme.RefreshRule;
import io.github.dnsdiscovery.internal.scheme.SchemeResult;
import io.github.dnsdiscovery.internal.text.HostPort;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.random.RandomGenerator;

/** Asks all seeds at once, and samples what they give. */
final class LightningSource implements EndpointSource {

    private final List<Seed> seeds;
    private final Conditions conditions;

    LightningSource(List<Seed> seeds, Conditions conditions) {
        this.seeds = seeds;
        this.conditions = conditions;
    }

    @Override
    public CompletableFuture<SchemeResult> find(Lookup lookup) {
        return Futures.flatMap(seeds, seed -> seed.ask(lookup))
                .thenApply(endpoints -> SchemeResult.of(sample(endpoints, lookup.random())));
    }

    /** Every question is optional, since the nodes of any one seed are a valid sample. */
    @Override
    public boolean isOptional(Question question) {
        return true;
    }

    /**
     * Draws nodes at random. Each node contributes one address before any contributes a second, so more addresses give
     * a node no advantage.
     */
    private List<DiscoveredEndpoint> sample(List<DiscoveredEndpoint> endpoints, RandomGenerator random) {
        Map<String, Queue<DiscoveredEndpoint>> byNode = new LinkedHashMap<>();
        for (DiscoveredEndpoint endpoint : new LinkedHashSet<>(endpoints)) {
            byNode.computeIfAbsent(
                            endpoint.attributes().getOrDefault("node-id", endpoint.host()), id -> new ArrayDeque<>())
                    .add(endpoint);
        }
        List<Queue<DiscoveredEndpoint>> nodes = new ArrayList<>(byNode.values());
        Collections.shuffle(nodes, new Random(random.nextLong()));
        Queue<Queue<DiscoveredEndpoint>> turns = new ArrayDeque<>(nodes);
        List<DiscoveredEndpoint> sample = new ArrayList<>();
        while (sample.size() < conditions.count() && !turns.isEmpty()) {
            Queue<DiscoveredEndpoint> node = turns.remove();
            sample.add(node.remove());
            if (!node.isEmpty()) {
                turns.add(node);
            }
        }
        return sample;
    }

    /** Also takes a peer as Lightning nodes print it: {@code NODE-ID@host:port}, with or without {@code lightning:} before it. */
    @Override
    public DiscoveredEndpoint parseFallback(String entry) {
        if (entry.indexOf('@') >= 0 && !FallbackUrl.isUrl(entry)) {
            return fallback(FallbackUrl.parse("lightning://" + entry.replaceFirst("(?i)^lightning:", "")));
        }
        return EndpointSource.super.parseFallback(entry);
    }

    @Override
    public DiscoveredEndpoint fallback(HostPort address) {
        return Seed.endpoint(address, conditions.node());
    }

    @Override
    public DiscoveredEndpoint fallback(FallbackUrl url) {
        url.requireScheme("lightning", "tcp");
        if (url.parts().afterHost().length() > 1) {
            throw new DiscoveryException("a Lightning peer has no path or options. Write NODE-ID@host:port");
        }
        HostPort address = url.address(Bolt10.PORT);
        String writtenId = url.parts().userInfo();
        if (writtenId == null) {
            return fallback(address);
        }
        String id = NodeIds.parse(writtenId);
        if (id == null) {
            throw new DiscoveryException(
                    "the text before the @ is not a node id. Write 66 hex digits, or an ln1... string with a correct checksum");
        }
        return Seed.endpoint(address, id);
    }

    /**
     * Every answer to a wildcard query is a new random sample, so refreshing by its TTL would only replace endpoints
     * that work.
     */
    @Override
    public RefreshRule refreshRule(RefreshRule configured) {
        return conditions.node() != null
                ? configured
                : configured.withInterval(Math.max(
                        configured.max(), Duration.ofSeconds(Bolt10.TTL).toNanos()));
    }
}
