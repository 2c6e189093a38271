package io.github.dnsdiscovery.internal.address;

import static java.util.Objects.requireNonNullElse;
import static java.util.concurrent.CompletableFuture.completedFuture;

import io.github.dnsdiscovery.DiscoveredEndpoint;
import io.github.dnsdiscovery.Rejection;
import io.github.dnsdiscovery.ServiceState;
import io.github.dnsdiscovery.internal.dns.Addresses;
import io.github.dnsdiscovery.internal.dns.Names;
import io.github.dnsdiscovery.internal.dns.QueryLogEntry;
import io.github.dnsdiscovery.internal.lookup.CachedAnswer;
import io.github.dnsdiscovery.internal.lookup.ServiceDefinition;
import io.github.dnsdiscovery.internal.loop.Futures;
import io.github.dnsdiscovery.internal.loop.Scheduler;
import io.github.dnsdiscovery.internal.refresh.CurrentStatus;
import io.github.dnsdiscovery.internal.refresh.LookupStats;
import io.github.dnsdiscovery.internal.refresh.RefreshContext;
import io.github.dnsdiscovery.internal.scheme.RefreshRule;
import java.net.InetAddress;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import org.xbill.DNS.Name;

/**
 * Keeps the addresses of one service's targets up to date, and those of extra hosts that its servers announce to a
 * client, such as the members of a replica set. Methods must be called on the event loop unless they say otherwise.
 */
public final class AddressCache {

    private static final int MAX_EXTRA_HOSTS = 1000;

    final SharedSession session;
    private final ServiceDefinition service;
    private final RefreshContext context;
    private final LookupStats stats;
    private final AddressSnapshots snapshots;
    private final Scheduler.Timer publishTimer;
    private final Runnable onChange;
    private final Map<String, ResolvedHost> hosts = new ConcurrentHashMap<>();
    private final AtomicLong changeCount = new AtomicLong();

    /** The extra hosts, oldest first, each with the number of clients that hold it. */
    private final Map<String, Integer> extraHosts = new LinkedHashMap<>();

    private Set<String> targets = Set.of();

    /** The targets of a new answer, which is accepted only if one of them has an address. */
    private Set<String> proposedTargets = Set.of();

    private ServiceState serviceState = ServiceState.UNAVAILABLE;
    private AdditionalRecords additional = AdditionalRecords.NONE;
    private volatile Map<String, List<InetAddress>> known = Map.of();
    private boolean running;

    /** {@code onChange} is called when the addresses change, or when they become stale or fresh. */
    public AddressCache(ServiceDefinition service, RefreshContext context, LookupStats stats, Runnable onChange) {
        this.service = service;
        this.context = context;
        this.stats = stats;
        this.onChange = onChange;
        this.session = new SharedSession(service.client(), context.scheduler());
        this.snapshots = new AddressSnapshots(service, context);
        this.publishTimer = context.scheduler().newTimer(this::publish);
    }

    /**
     * Returns a host's addresses with the preferred family first, or null until its first lookup has ended. Any thread
     * may call this.
     */
    public @Nullable List<InetAddress> known(String host) {
        InetAddress literal = Addresses.parseScoped(host);
        if (literal != null) {
            return List.of(literal);
        }
        return Names.parse(host) == null ? List.of() : known.get(host);
    }

    /**
     * Orders a host's addresses for a client that dials only the first: DNS's order, with the failed ones last. Any
     * thread may call this.
     */
    public List<InetAddress> inDialOrder(String host, List<InetAddress> addresses) {
        ResolvedHost entry = hosts.get(host);
        return entry == null ? addresses : entry.dialOrder.of(addresses);
    }

    /** Moves the address that was last dialled for this host to the end of its dial order. Any thread may call this. */
    public void connectFailed(String host) {
        Optional.ofNullable(hosts.get(host)).ifPresent(entry -> entry.dialOrder.failed());
    }

    /** Returns the addresses of each host whose first lookup has ended. The map is replaced, and never changed. */
    public Map<String, List<InetAddress>> knownAddresses() {
        return known;
    }

    /** Returns how often the addresses of any host have changed. Any thread may call this. */
    public long changeCount() {
        return changeCount.get();
    }

    /** Returns the latest address queries. Any thread may call this. */
    public List<QueryLogEntry> queryLog() {
        return session.queryLog();
    }

    /**
     * Starts resolving the service's new targets, and stops resolving those that have left.
     *
     * @param srvAnswers the service's answers that have additional records
     */
    public void setTargets(CurrentStatus status, List<CachedAnswer> srvAnswers) {
        serviceState = status.state();
        boolean newAdditional = !additional.areFrom(srvAnswers);
        if (newAdditional) {
            Scheduler clock = context.scheduler();
            long dueNanos = status.nextRefresh()
                    .map(time -> clock.nanoTime()
                            + Duration.between(clock.now(), time).toNanos())
                    .orElse(Long.MAX_VALUE);
            additional = new AdditionalRecords(
                    srvAnswers, RefreshRule.of(service.spec()).min(), dueNanos);
        }
        Set<String> previous = targets;
        targets = status.endpoints().stream().map(DiscoveredEndpoint::host).collect(Collectors.toSet());
        previous.forEach(this::dropIfUnused);
        if (newAdditional) {
            hosts.values().forEach(ResolvedHost::additionalChanged);
        }
        targets.forEach(this::add);
        copyAddresses();
    }

    boolean hasAddress(String host) {
        ResolvedHost entry = hosts.get(host);
        List<InetAddress> addresses = entry != null ? entry.addresses() : known(host);
        return addresses != null && !addresses.isEmpty();
    }

    List<Integer> addressTypes() {
        return service.client().addressTypes();
    }

    boolean anyTargetHasAddress() {
        return targets.stream().anyMatch(this::hasAddress);
    }

    /** Looks up the targets of a new answer. Completes with true as soon as one has an address, and with false if none has. */
    CompletableFuture<Boolean> proposeTargets(Set<String> proposed) {
        Set<String> previous = proposedTargets;
        proposedTargets = proposed;
        previous.forEach(this::dropIfUnused);
        proposed.forEach(this::add);
        CompletableFuture<Boolean> found = new CompletableFuture<>();
        List<CompletableFuture<Boolean>> lookups = new ArrayList<>();
        for (String host : proposed) {
            ResolvedHost entry = hosts.get(host);
            if (entry != null) {
                // A host that is ready may have only the snapshot's addresses, so a lookup is awaited in either case.
                CompletableFuture<Boolean> result =
                        entry.loop.ready().isDone() ? entry.loop.refresh() : entry.loop.ready();
                lookups.add(result.thenApply(done -> hasAddress(host) && found.complete(true)));
            }
        }
        Futures.then(Futures.all(lookups), ended -> found.complete(false));
        return found;
    }

    void dropProposedTargets() {
        Set<String> previous = proposedTargets;
        proposedTargets = Set.of();
        previous.forEach(this::dropIfUnused);
    }

    /** Keeps an extra host's addresses up to date until it has been released as often as it was held. */
    public void retain(String host) {
        extraHosts.merge(host, 1, Integer::sum);
        track(host);
    }

    public void release(String host) {
        extraHosts.computeIfPresent(host, (same, holds) -> holds > 1 ? holds - 1 : null);
        dropIfUnused(host);
        changed(false);
    }

    private void track(String host) {
        extraHosts.putIfAbsent(host, 0);
        if (extraHosts.size() > MAX_EXTRA_HOSTS) {
            String oldest = extraHosts.keySet().iterator().next();
            extraHosts.remove(oldest);
            dropIfUnused(oldest);
        }
        add(host);
    }

    /** Completes when a host's addresses are known, or known to be missing. */
    public CompletableFuture<List<InetAddress>> find(String host) {
        track(host);
        ResolvedHost entry = hosts.get(host);
        return entry == null
                ? completedFuture(requireNonNullElse(known(host), List.of()))
                : entry.loop.ready().thenApply(done -> requireNonNullElse(entry.addresses(), List.of()));
    }

    /** Explains why a host has no address. */
    public String explainNoAddress(String host) {
        ResolvedHost entry = hosts.get(host);
        return requireNonNullElse(entry == null ? null : entry.error(), "it is not a valid host name");
    }

    private void add(String host) {
        if (hosts.containsKey(host) || Addresses.parse(host) != null) {
            return;
        }
        Name name = Names.parse(host);
        if (name == null) {
            return;
        }
        // If the service's own lookups are failing, the host's will too, so the snapshot is used at once.
        long snapshotWaitNanos = serviceState == ServiceState.FRESH ? context.snapshotWait() : 0;
        boolean absolute =
                proposedTargets.contains(host) || (targets.contains(host) && serviceState != ServiceState.FALLBACK);
        ResolvedHost entry = new ResolvedHost(
                name,
                absolute,
                service,
                context.withSnapshots(snapshots.of(name, absolute, this::additional), snapshotWaitNanos),
                stats,
                this);
        hosts.put(host, entry);
        snapshots.keep(name);
        entry.loop.setRunning(running);
        // The first lookup runs even while refreshing is suspended, since a client may be waiting for it.
        var unused = entry.loop.refresh();
    }

    private void dropIfUnused(String host) {
        if (targets.contains(host) || proposedTargets.contains(host) || extraHosts.containsKey(host)) {
            return;
        }
        ResolvedHost entry = hosts.remove(host);
        if (entry != null) {
            entry.loop.cancel();
            snapshots.forget(entry.name);
        }
    }

    public void setRunning(boolean run) {
        running = run;
        hosts.values().forEach(host -> host.loop.setRunning(run));
        if (!run) {
            session.closeIfIdle();
        }
    }

    public void requestReResolution(String host, long minIntervalNanos) {
        ResolvedHost entry = hosts.get(host);
        if (entry != null) {
            entry.loop.requestReResolution(minIntervalNanos);
        }
    }

    public CompletableFuture<Boolean> lookupInFlight(String host) {
        ResolvedHost entry = hosts.get(host);
        return entry == null ? completedFuture(true) : entry.loop.lookupInFlight();
    }

    /** Completes when the lookups that are due have ended. */
    public CompletableFuture<List<Boolean>> catchUp() {
        return Futures.all(
                hosts.values().stream().map(host -> host.loop.catchUp()).toList());
    }

    /** Looks every host up now. */
    public CompletableFuture<List<Boolean>> refresh() {
        return Futures.all(
                hosts.values().stream().map(host -> host.loop.refresh()).toList());
    }

    /** Adds the targets' stale and missing addresses to a service's status. */
    public CurrentStatus withAddressProblems(CurrentStatus status) {
        List<ResolvedHost> failing = hosts.values().stream()
                .filter(host -> host.error() != null)
                .sorted(Comparator.comparing(host -> host.name))
                .toList();
        if (failing.isEmpty()) {
            return status;
        }
        List<ResolvedHost> stale =
                failing.stream().filter(ResolvedHost::isStale).toList();
        String error = null;
        if (!stale.isEmpty()) {
            error = "the lookup of the address of " + stale.get(0).name.toString(true)
                    + (stale.size() > 1 ? " and of " + (stale.size() - 1) + " more hosts" : "")
                    + " failed: " + stale.get(0).error();
        } else if (!service.source().hasMembers() && noTargetHasAddress()) {
            error = "none of the service's hosts has an address, so calls fail unless a proxy resolves the hosts:  "
                    + failing.get(0).error();
        }
        return status.withAddresses(
                error,
                stale.stream()
                        .map(ResolvedHost::lastSuccess)
                        .filter(Objects::nonNull)
                        .min(Comparator.naturalOrder())
                        .orElse(null),
                failing.stream()
                        .filter(host -> !host.isStale())
                        .map(host ->
                                new Rejection(host.name.toString(true), "the host has no address: " + host.error()))
                        .toList());
    }

    /** Unlike {@code !anyTargetHasAddress()}, this is false while a target's first lookup is under way. */
    private boolean noTargetHasAddress() {
        return targets.stream().allMatch(target -> List.of().equals(known(target)));
    }

    AdditionalRecords additional() {
        return additional;
    }

    /**
     * Schedules a notification. With many hosts it is delayed a little, so that answers which arrive together are
     * published together.
     */
    void changed(boolean moved) {
        if (moved) {
            changeCount.incrementAndGet();
        }
        if (!publishTimer.isSet()) {
            publishTimer.set(Duration.ofMillis(hosts.size() / 256 * 10L).toNanos());
        }
    }

    /** Publishes a pending change now. */
    public void flush() {
        if (publishTimer.isSet()) {
            publish();
        }
    }

    private void publish() {
        // The timer is set first, so that publishing is repeated if it throws.
        publishTimer.set(Duration.ofSeconds(1).toNanos());
        copyAddresses();
        onChange.run();
        publishTimer.cancel();
    }

    private void copyAddresses() {
        Map<String, List<InetAddress>> copy = new HashMap<>();
        hosts.forEach((host, entry) -> {
            if (entry.addresses() != null) {
                copy.put(host, entry.addresses());
            }
        });
        known = copy;
    }
}
