package io.github.dnsdiscovery.internal.address;

import static java.util.Objects.requireNonNull;
import static java.util.concurrent.CompletableFuture.completedFuture;

import io.github.dnsdiscovery.DiscoveredEndpoint;
import io.github.dnsdiscovery.internal.dns.Addresses;
import io.github.dnsdiscovery.internal.dns.Answer;
import io.github.dnsdiscovery.internal.dns.DnsSession;
import io.github.dnsdiscovery.internal.dns.Question;
import io.github.dnsdiscovery.internal.lookup.LookupCache;
import io.github.dnsdiscovery.internal.lookup.LookupResult;
import io.github.dnsdiscovery.internal.lookup.RunningLookup;
import io.github.dnsdiscovery.internal.lookup.ServiceDefinition;
import io.github.dnsdiscovery.internal.loop.Futures;
import io.github.dnsdiscovery.internal.refresh.CurrentStatus;
import io.github.dnsdiscovery.internal.refresh.LookupStats;
import io.github.dnsdiscovery.internal.refresh.RefreshContext;
import io.github.dnsdiscovery.internal.refresh.RefreshLoop;
import io.github.dnsdiscovery.internal.refresh.RefreshOwner;
import io.github.dnsdiscovery.internal.scheme.address.AddressSource;
import java.net.InetAddress;
import java.time.Duration;
import java.time.Instant;
import java.util.Comparator;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.xbill.DNS.Name;

/** Keeps one host's addresses up to date, with a refresh loop of its own. It runs on the event loop. */
final class ResolvedHost implements RefreshOwner {

    /** How long a host that has never had an answer makes its service {@code STALE}. */
    private static final long NEVER_ANSWERED_LIMIT_NANOS = Duration.ofMinutes(1).toNanos();

    /** A lookup gives endpoints, which need a port. Only their addresses are used. */
    private static final int UNUSED_PORT = 1;

    final Name name;
    final RefreshLoop loop;
    final DialOrder dialOrder = new DialOrder();
    private final AddressCache cache;
    private final ServiceDefinition definition;
    private final RefreshContext context;
    private final boolean multicast;
    private final boolean isClusterMember;
    private final long createdNanos;
    private @Nullable CurrentStatus status;
    private @Nullable List<InetAddress> addresses;
    private List<InetAddress> inDnsOrder = List.of();
    private boolean denied;
    private boolean stale;

    private boolean isFirstLookup = true;

    /** The questions that the host's own records have answered since the additional records were received. */
    private final Set<Question> answeredSinceAdditional = new HashSet<>(0);

    /**
     * @param absolute false if the search domains apply, as they do to any name that is not an SRV target
     */
    ResolvedHost(
            Name name,
            boolean absolute,
            ServiceDefinition service,
            RefreshContext context,
            LookupStats stats,
            AddressCache cache) {
        this.name = name;
        this.cache = cache;
        this.context = context;
        this.multicast = service.source().isMulticast();
        this.isClusterMember = service.source().hasMembers();
        this.createdNanos = context.scheduler().nanoTime();
        this.definition = service.forHost(new AddressSource(name, absolute, UNUSED_PORT, true));
        this.loop = new RefreshLoop(definition, context, stats, this);
        List<InetAddress> fromSrv = freshAdditional();
        this.addresses = fromSrv.stream().anyMatch(Addresses::isPreferred)
                        && service.client().inHostsFile(name).isEmpty()
                ? preferredFirst(fromSrv.stream())
                : null;
    }

    /** Returns null until there is a first result. */
    @Nullable
    List<InetAddress> addresses() {
        return addresses;
    }

    @Nullable
    String error() {
        return status == null ? null : status.lastError().orElse(null);
    }

    @Nullable
    Instant lastSuccess() {
        return status == null ? null : status.lastSuccess().orElse(null);
    }

    /**
     * Returns whether the addresses are old or missing because queries fail, as opposed to DNS saying that there are
     * none.
     */
    boolean isStale() {
        return status != null
                && error() != null
                && (!status.endpoints().isEmpty()
                        || (!denied
                                && (lastSuccess() != null
                                        || context.scheduler().nanoTime() - createdNanos
                                                < NEVER_ANSWERED_LIMIT_NANOS)));
    }

    /**
     * Is called for each new SRV answer. If its additional records have a new address, the host is looked up again
     * without waiting for the TTL.
     */
    void additionalChanged() {
        answeredSinceAdditional.clear();
        if (addresses != null && !addresses.containsAll(freshAdditional())) {
            loop.abandon();
            loop.requestReResolution(0);
        }
    }

    private List<InetAddress> freshAdditional() {
        return cache.additional()
                .freshAddresses(
                        name,
                        definition.client().addressTypes(),
                        context.scheduler().nanoTime());
    }

    @Override
    public CompletableFuture<LookupResult> lookUp(LookupCache lookupCache) {
        // Additional records normally win, because they can differ from the target's own, as in older Consul, and only
        // they are about this service. For a cluster member they only save the first query, since a later SRV reply may
        // carry an address that is older than the member's last answer.
        boolean additionalFirst = isFirstLookup || !isClusterMember;
        isFirstLookup = false;
        CompletableFuture<LookupResult> lookup;
        if (multicast || !definition.client().isEnabled()) {
            lookup = lookUpWithoutNameServers(lookupCache);
        } else {
            lookup = lookUp((question, deadlineNanos) -> ask(question, deadlineNanos, additionalFirst), lookupCache);
        }
        Futures.then(lookup, this::recordResult);
        return lookup;
    }

    private CompletableFuture<LookupResult> lookUp(DnsSession session, LookupCache lookupCache) {
        return RunningLookup.ask(definition, () -> session, lookupCache, context.scheduler(), context.random());
    }

    /** Looks the host up only in the hosts file and with the JVM's resolver. */
    private CompletableFuture<LookupResult> lookUpWithoutNameServers(LookupCache lookupCache) {
        CompletableFuture<LookupResult> lookup = lookUp(
                (question, deadlineNanos) -> completedFuture(Answer.failure(question, "no name server is asked")),
                lookupCache);
        CompletableFuture<LookupResult> explained = lookup.thenApply(result -> result instanceof LookupResult.Success
                ? result
                : LookupResult.Failure.of("the JVM has no address for " + name.toString(true)
                        + ". Check the name's spelling, or add the name to the hosts file."));
        Futures.then(explained, lookup::complete);
        return explained;
    }

    private void recordResult(LookupResult ended) {
        denied = ended instanceof LookupResult.Failure failure
                && !failure.denials().isEmpty();
        if (ended instanceof LookupResult.Success good) {
            inDnsOrder = addressesIn(good.found().endpoints()).toList();
        }
    }

    private static Stream<InetAddress> addressesIn(List<DiscoveredEndpoint> endpoints) {
        return endpoints.stream().map(endpoint -> requireNonNull(Addresses.parse(endpoint.host())));
    }

    private CompletableFuture<Answer> ask(Question question, long deadlineNanos, boolean additionalFirst) {
        Answer fromSrv = cache.additional().fresh(question, context.scheduler().nanoTime());
        if (fromSrv != null && additionalFirst) {
            return completedFuture(fromSrv);
        }
        CompletableFuture<Answer> asked = cache.session.ask(question, deadlineNanos);
        if (fromSrv == null) {
            return asked;
        }
        CompletableFuture<Answer> either = asked.thenApply(answer -> {
            if (answer.hasRecords()) {
                answeredSinceAdditional.add(question);
            }
            // Some servers give a target's address only in the additional section. That record must not replace a
            // newer answer when a later query fails or is denied.
            return answer.hasRecords() || answeredSinceAdditional.contains(question) ? answer : fromSrv;
        });
        Futures.then(either, asked::complete);
        return either;
    }

    @Override
    public boolean isWorthRetrying() {
        return true;
    }

    @Override
    public void publish(CurrentStatus next) {
        boolean errorChanged = status == null || next.lastError().isPresent() != (error() != null);
        status = next;
        Set<InetAddress> found = addressesIn(next.endpoints()).collect(Collectors.toCollection(LinkedHashSet::new));
        // The same addresses in another order are not a change, since name servers rotate them.
        boolean different = addresses == null || !found.equals(Set.copyOf(addresses));
        boolean moved = different && addresses != null;
        if (different) {
            addresses = preferredFirst(Stream.concat(inDnsOrder.stream().filter(found::contains), found.stream())
                    .distinct());
        }
        if (different || errorChanged || stale != isStale()) {
            stale = isStale();
            cache.changed(moved);
        }
    }

    private static List<InetAddress> preferredFirst(Stream<InetAddress> found) {
        return found.sorted(Comparator.comparing(address -> !Addresses.isPreferred(address)))
                .toList();
    }
}
