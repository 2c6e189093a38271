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

/** One name's addresses, on a refresh loop of their own. */
final class Host implements RefreshOwner {

    /** As for a question that has never been answered. */
    private static final long NEVER_ANSWERED_LIMIT = Duration.ofMinutes(1).toNanos();

    /** A lookup gives endpoints, which need a port. Only their addresses are used. */
    private static final int UNUSED_PORT = 1;

    final Name name;
    final RefreshLoop loop;
    final DialOrder dialOrder = new DialOrder();
    private final AddressCache book;
    private final ServiceDefinition definition;
    private final RefreshContext context;
    private final boolean multicast;
    private final boolean member;
    private final long since;
    private @Nullable CurrentStatus status;
    private @Nullable List<InetAddress> addresses;
    private List<InetAddress> inDnsOrder = List.of();
    private boolean denied;
    private boolean stale;

    private boolean isFirstLookup = true;

    /** The questions that the host's own records have answered since the additional records were received. */
    private final Set<Question> answeredSinceAdditional = new HashSet<>(0);

    /** @param absolute false if the search domains apply, as they do to a name that is no SRV target */
    Host(
            Name name,
            boolean absolute,
            ServiceDefinition service,
            RefreshContext context,
            LookupStats stats,
            AddressCache book) {
        this.name = name;
        this.book = book;
        this.context = context;
        this.multicast = service.source().isMulticast();
        this.member = service.source().hasMembers();
        this.since = context.scheduler().nanoTime();
        this.definition = service.forHost(new AddressSource(name, absolute, UNUSED_PORT, true));
        this.loop = new RefreshLoop(definition, context, stats, this);
        List<InetAddress> along = freshAdditional();
        this.addresses = along.stream().anyMatch(Addresses::isPreferred)
                        && service.client().inHostsFile(name).isEmpty()
                ? preferredFirst(along.stream())
                : null;
    }

    /** Null until there is a first result. */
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

    /** Whether its addresses are old or missing for want of an answer, as opposed to there being none. */
    boolean isStale() {
        return status != null
                && error() != null
                && (!status.endpoints().isEmpty()
                        || (!denied
                                && (lastSuccess() != null
                                        || context.scheduler().nanoTime() - since < NEVER_ANSWERED_LIMIT)));
    }

    /** A new address among the additional records need not wait for the old one's TTL. */
    void additionalChanged() {
        answeredSinceAdditional.clear();
        if (addresses != null && !addresses.containsAll(freshAdditional())) {
            loop.abandon();
            loop.requestReResolution(0);
        }
    }

    private List<InetAddress> freshAdditional() {
        return book.additional()
                .freshAddresses(
                        name,
                        definition.client().addressTypes(),
                        context.scheduler().nanoTime());
    }

    @Override
    public CompletableFuture<LookupResult> lookUp(LookupCache memory) {
        // Additional records normally win, because they can differ from the target's own, as in older Consul, and only
        // they are about this service. For a cluster member they only save the first query, since a later SRV reply may
        // carry an address that is older than the member's last answer.
        boolean additionalFirst = isFirstLookup || !member;
        isFirstLookup = false;
        CompletableFuture<LookupResult> lookup;
        if (multicast || !definition.client().isEnabled()) {
            lookup = lookUpWithoutNameServers(memory);
        } else {
            lookup = lookUp((question, deadline) -> ask(question, deadline, additionalFirst), memory);
        }
        Futures.then(lookup, this::note);
        return lookup;
    }

    private CompletableFuture<LookupResult> lookUp(DnsSession servers, LookupCache memory) {
        return RunningLookup.ask(definition, () -> servers, memory, context.scheduler(), context.random());
    }

    /** Leaves the hosts file and the JVM to find the addresses. */
    private CompletableFuture<LookupResult> lookUpWithoutNameServers(LookupCache memory) {
        CompletableFuture<LookupResult> lookup = lookUp(
                (question, deadline) -> completedFuture(Answer.failure(question, "no name server is asked")), memory);
        CompletableFuture<LookupResult> explained = lookup.thenApply(result -> result instanceof LookupResult.Success
                ? result
                : LookupResult.Failure.of(
                        "the JVM has no address for " + name.toString(true) + ". Check the name's spelling."));
        Futures.then(explained, lookup::complete);
        return explained;
    }

    private void note(LookupResult ended) {
        denied = ended instanceof LookupResult.Failure failure
                && !failure.denials().isEmpty();
        if (ended instanceof LookupResult.Success good) {
            inDnsOrder = addressesIn(good.found().endpoints()).toList();
        }
    }

    private static Stream<InetAddress> addressesIn(List<DiscoveredEndpoint> endpoints) {
        return endpoints.stream().map(endpoint -> requireNonNull(Addresses.parse(endpoint.host())));
    }

    private CompletableFuture<Answer> ask(Question question, long deadline, boolean additionalFirst) {
        Answer along = book.additional().fresh(question, context.scheduler().nanoTime());
        if (along != null && additionalFirst) {
            return completedFuture(along);
        }
        CompletableFuture<Answer> asked = book.servers.ask(question, deadline);
        if (along == null) {
            return asked;
        }
        CompletableFuture<Answer> either = asked.thenApply(answer -> {
            if (answer.hasRecords()) {
                answeredSinceAdditional.add(question);
            }
            // Some servers give a target's address only in the additional section. That record must not replace a
            // newer answer when a later query fails or is denied.
            return answer.hasRecords() || answeredSinceAdditional.contains(question) ? answer : along;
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
        boolean news = status == null || next.lastError().isPresent() != (error() != null);
        status = next;
        Set<InetAddress> found = addressesIn(next.endpoints()).collect(Collectors.toCollection(LinkedHashSet::new));
        // An order that merely rotates is no change.
        boolean different = addresses == null || !found.equals(Set.copyOf(addresses));
        boolean moved = different && addresses != null;
        if (different) {
            addresses = preferredFirst(Stream.concat(inDnsOrder.stream().filter(found::contains), found.stream())
                    .distinct());
        }
        if (different || news || stale != isStale()) {
            stale = isStale();
            book.changed(moved);
        }
    }

    private static List<InetAddress> preferredFirst(Stream<InetAddress> found) {
        return found.sorted(Comparator.comparing(address -> !Addresses.isPreferred(address)))
                .toList();
    }
}
