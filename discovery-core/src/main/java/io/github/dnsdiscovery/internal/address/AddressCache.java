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
 * The addresses of one service's targets, and of the further hosts that its servers name to a client. It runs on the scheduler,
 * but where a method says otherwise.
 */
public final class AddressCache {

    private static final int MOST_FURTHER_HOSTS = 1000;

    final SharedSession servers;
    private final ServiceDefinition service;
    private final RefreshContext context;
    private final LookupStats stats;
    private final AddressSnapshots snapshots;
    private final Scheduler.Timer publication;
    private final Runnable onChange;
    private final Map<String, Host> hosts = new ConcurrentHashMap<>();
    private final AtomicLong moves = new AtomicLong();

    /** How many clients hold each. */
    private final Map<String, Integer> further = new LinkedHashMap<>();

    private Set<String> targets = Set.of();

    /** The targets of an answer that is taken only if one of them has an address. */
    private Set<String> proposedTargets = Set.of();

    private ServiceState serviceState = ServiceState.UNAVAILABLE;
    private AdditionalRecords additional = AdditionalRecords.NONE;
    private volatile Map<String, List<InetAddress>> known = Map.of();
    private boolean running;

    /** {@code onChange} hears of new addresses and of a new state of theirs. */
    public AddressCache(ServiceDefinition service, RefreshContext context, LookupStats stats, Runnable onChange) {
        this.service = service;
        this.context = context;
        this.stats = stats;
        this.onChange = onChange;
        this.servers = new SharedSession(service.client(), context.scheduler());
        this.snapshots = new AddressSnapshots(service, context);
        this.publication = context.scheduler().newTimer(this::publish);
    }

    /** On any thread. The addresses of a host, with the preferred family first; null while they are awaited. */
    public @Nullable List<InetAddress> known(String host) {
        InetAddress literal = Addresses.parseScoped(host);
        return literal != null ? List.of(literal) : Names.parse(host) == null ? List.of() : known.get(host);
    }

    /** On any thread. For a client that dials the first: in DNS's order, the failed ones last. */
    public List<InetAddress> inDialOrder(String host, List<InetAddress> addresses) {
        Host entry = hosts.get(host);
        return entry == null ? addresses : entry.dialOrder.of(addresses);
    }

    /** On any thread. */
    public void dialFailed(String host) {
        Optional.ofNullable(hosts.get(host)).ifPresent(entry -> entry.dialOrder.failed());
    }

    /** On any thread. How often a host's addresses have changed. */
    public long moves() {
        return moves.get();
    }

    /** On any thread. The latest exchanges for addresses. */
    public List<QueryLogEntry> lastAsked() {
        return servers.lastAsked();
    }

    /** {@code along} has the additional records of the service's answer. */
    public void setTargets(CurrentStatus status, List<CachedAnswer> along) {
        serviceState = status.state();
        boolean newAdditional = !additional.areFrom(along);
        if (newAdditional) {
            Scheduler clock = context.scheduler();
            long due = status.nextRefresh()
                    .map(time -> clock.nanoTime()
                            + Duration.between(clock.now(), time).toNanos())
                    .orElse(Long.MAX_VALUE);
            additional =
                    new AdditionalRecords(along, RefreshRule.of(service.spec()).min(), due);
        }
        Set<String> former = targets;
        targets = status.endpoints().stream().map(DiscoveredEndpoint::host).collect(Collectors.toSet());
        former.forEach(this::dropIfUnused);
        if (newAdditional) {
            hosts.values().forEach(Host::additionalChanged);
        }
        targets.forEach(this::add);
        copyAddresses();
    }

    boolean hasAddress(String host) {
        Host entry = hosts.get(host);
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
        Set<String> former = proposedTargets;
        proposedTargets = proposed;
        former.forEach(this::dropIfUnused);
        proposed.forEach(this::add);
        CompletableFuture<Boolean> found = new CompletableFuture<>();
        List<CompletableFuture<Boolean>> lookups = new ArrayList<>();
        for (String host : proposed) {
            Host entry = hosts.get(host);
            if (entry != null) {
                // A first result may come from the snapshot while the lookup goes on.
                CompletableFuture<Boolean> result =
                        entry.loop.ready().isDone() ? entry.loop.refresh() : entry.loop.ready();
                lookups.add(result.thenApply(done -> hasAddress(host) && found.complete(true)));
            }
        }
        Futures.then(Futures.all(lookups), ended -> found.complete(false));
        return found;
    }

    void dropProposedTargets() {
        Set<String> former = proposedTargets;
        proposedTargets = Set.of();
        former.forEach(this::dropIfUnused);
    }

    /** Keeps a further host's addresses until it is released as often as it was held. */
    public void hold(String host) {
        further.merge(host, 1, Integer::sum);
        keep(host);
    }

    public void release(String host) {
        further.computeIfPresent(host, (same, holds) -> holds > 1 ? holds - 1 : null);
        dropIfUnused(host);
        changed(false);
    }

    private void keep(String host) {
        further.putIfAbsent(host, 0);
        if (further.size() > MOST_FURTHER_HOSTS) {
            String oldest = further.keySet().iterator().next();
            further.remove(oldest);
            dropIfUnused(oldest);
        }
        add(host);
    }

    /** Completes when a host's addresses are known, or known to be missing. */
    public CompletableFuture<List<InetAddress>> find(String host) {
        keep(host);
        Host entry = hosts.get(host);
        return entry == null
                ? completedFuture(requireNonNullElse(known(host), List.of()))
                : entry.loop.ready().thenApply(done -> requireNonNullElse(entry.addresses(), List.of()));
    }

    /** Why a host has no address. */
    public String whyNone(String host) {
        Host entry = hosts.get(host);
        return requireNonNullElse(entry == null ? null : entry.error(), "it is no host name");
    }

    private void add(String host) {
        Name name = hosts.containsKey(host) || Addresses.parse(host) != null ? null : Names.parse(host);
        if (name == null) {
            return;
        }
        // While the service's own lookups fail, there is no point in waiting for DNS.
        long snapshotWait = serviceState == ServiceState.FRESH ? context.snapshotWait() : 0;
        boolean absolute =
                proposedTargets.contains(host) || (targets.contains(host) && serviceState != ServiceState.FALLBACK);
        Host entry = new Host(
                name,
                absolute,
                service,
                context.withSnapshots(snapshots.of(name, absolute, this::additional), snapshotWait),
                stats,
                this);
        hosts.put(host, entry);
        snapshots.keep(name);
        entry.loop.setRunning(running);
        // Also while lookups are suspended, since a client may be waiting.
        var unused = entry.loop.refresh();
    }

    private void dropIfUnused(String host) {
        Host entry = targets.contains(host) || proposedTargets.contains(host) || further.containsKey(host)
                ? null
                : hosts.remove(host);
        if (entry != null) {
            entry.loop.cancel();
            snapshots.forget(entry.name);
        }
    }

    public void setRunning(boolean run) {
        running = run;
        hosts.values().forEach(host -> host.loop.setRunning(run));
        if (!run) {
            servers.closeIfIdle();
        }
    }

    public void requestReResolution(String host, long pause) {
        Host entry = hosts.get(host);
        if (entry != null) {
            entry.loop.requestReResolution(pause);
        }
    }

    public CompletableFuture<Boolean> lookupUnderWay(String host) {
        Host entry = hosts.get(host);
        return entry == null ? completedFuture(true) : entry.loop.lookupUnderWay();
    }

    /** Completes when the lookups that are due have ended. */
    public CompletableFuture<List<Boolean>> catchUp() {
        return Futures.all(
                hosts.values().stream().map(host -> host.loop.catchUp()).toList());
    }

    /** Asks for every host now. */
    public CompletableFuture<List<Boolean>> refresh() {
        return Futures.all(
                hosts.values().stream().map(host -> host.loop.refresh()).toList());
    }

    /** A service's status, with what is amiss with its addresses. */
    public CurrentStatus countIn(CurrentStatus status) {
        List<Host> failing = hosts.values().stream()
                .filter(host -> host.error() != null)
                .sorted(Comparator.comparing(host -> host.name))
                .toList();
        if (failing.isEmpty()) {
            return status;
        }
        List<Host> stale = failing.stream().filter(Host::isStale).toList();
        String error = null;
        if (!stale.isEmpty()) {
            error = "the address of " + stale.get(0).name.toString(true)
                    + (stale.size() > 1 ? " and of " + (stale.size() - 1) + " more hosts" : "")
                    + " is not fresh: " + stale.get(0).error();
        } else if (!service.source().hasMembers() && noTargetHasAddress()) {
            error = "none of its targets has an address, so only a proxy can reach it: "
                    + failing.get(0).error();
        }
        return status.withAddresses(
                error,
                stale.stream()
                        .map(Host::lastSuccess)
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

    /** Many hosts answer at about the same time, and are published together. */
    void changed(boolean moved) {
        moves.addAndGet(moved ? 1 : 0);
        if (!publication.isSet()) {
            publication.set(Duration.ofMillis(hosts.size() / 256 * 10L).toNanos());
        }
    }

    /** Publishes at once what was about to be. */
    public void flush() {
        if (publication.isSet()) {
            publish();
        }
    }

    private void publish() {
        // Should a step throw, it is taken again.
        publication.set(Duration.ofSeconds(1).toNanos());
        copyAddresses();
        onChange.run();
        publication.cancel();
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
