package io.github.dnsdiscovery.internal.lookup;

import static java.util.concurrent.CompletableFuture.completedFuture;

import io.github.dnsdiscovery.internal.dns.Addresses;
import io.github.dnsdiscovery.internal.dns.Answer;
import io.github.dnsdiscovery.internal.dns.DnsClient;
import io.github.dnsdiscovery.internal.dns.Question;
import io.github.dnsdiscovery.internal.loop.Futures;
import io.github.dnsdiscovery.internal.loop.Scheduler;
import io.github.dnsdiscovery.internal.scheme.EndpointSource;
import io.github.dnsdiscovery.internal.scheme.SearchList;
import java.net.InetAddress;
import java.time.Duration;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import org.xbill.DNS.Name;

/**
 * Finds the addresses of hosts during one lookup: in the hosts file, else at the name servers, else with the JVM's resolver.
 * Every scheme uses it, and so do the targets that clients connect to. It runs on the event loop.
 */
final class HostLookup {

    /** How long the name servers may take before the JVM is asked too, so that both fit into the lookup's timeout. */
    private static final long SLOW_NANOS = Duration.ofMillis(500).toNanos();

    /** How long the JVM is awaited if the name servers have used up the lookup's time. */
    private static final long LAST_WAIT_NANOS = Duration.ofMillis(250).toNanos();

    /** How long the JVM may delay a lookup that has another endpoint. */
    private static final long SIDE_WAIT_NANOS = Duration.ofSeconds(1).toNanos();

    /**
     * What the sources said about one host.
     *
     * @param fromSystem one answer per type if the hosts file or the JVM has an address, and otherwise empty
     * @param uncertain whether no address was found because a name server or the JVM gave no answer
     */
    record Result(List<Answer> fromNameServers, List<Answer> fromSystem, boolean uncertain) {}

    private final DnsClient client;
    private final EndpointSource source;
    private final LookupCache cache;
    private final Scheduler scheduler;
    private final long deadlineNanos;

    /**
     * False for a scheme's lookup at name servers that {@code dns.servers} names. Those servers then go before the hosts file,
     * and the system is used only for a name that they deny or refuse.
     */
    private final boolean followsSystem;

    private final boolean usesJvm;

    private final Set<Name> hosts = new HashSet<>();
    private final Map<Name, CompletableFuture<List<InetAddress>>> jvmQueries = new HashMap<>();
    private final CompletableFuture<Long> endpointFoundAtNanos = new CompletableFuture<>();
    private final CompletableFuture<Boolean> closed = new CompletableFuture<>();

    HostLookup(ServiceDefinition definition, LookupCache cache, Scheduler scheduler, long deadlineNanos) {
        this.client = definition.client();
        this.source = definition.source();
        this.cache = cache;
        this.scheduler = scheduler;
        this.deadlineNanos = deadlineNanos;
        this.followsSystem =
                client.settings().servers().isEmpty() || definition.source().isClientTarget();
        this.usesJvm = switch (client.jvmFallback()) {
            case ANY_HOST -> true;
            case CLIENT_TARGETS -> definition.source().isClientTarget();
            case NONE -> false;
        };
    }

    CompletableFuture<Result> find(
            Name host, List<Integer> types, Supplier<CompletableFuture<List<Answer>>> nameServers) {
        hosts.add(host);
        List<Answer> listed = asAnswers(host, types, client.inHostsFile(host));
        if (followsSystem && !listed.isEmpty()) {
            return completedFuture(new Result(List.of(), listed, false));
        }
        CompletableFuture<List<Answer>> asked = nameServers.get();
        if (followsSystem && !asked.isDone() && mayUseJvm(host)) {
            Scheduler.Timer slow = scheduler.schedule(SLOW_NANOS, () -> {
                var unused = resolveWithJvm(host);
            });
            Futures.then(asked, answered -> slow.cancel(), failed -> slow.cancel());
            Futures.then(closed, ended -> slow.cancel());
        }
        return asked.thenCompose(answers -> afterNameServers(host, types, answers, listed));
    }

    private CompletableFuture<Result> afterNameServers(
            Name host, List<Integer> types, List<Answer> answers, List<Answer> listed) {
        if (SearchList.hasRecords(answers)) {
            cache.hostHistory().recordAddresses(host, answers);
            return completedFuture(new Result(answers, List.of(), false));
        }
        cache.hostHistory().recordNoAddress(host, answers, scheduler.nanoTime(), client.jvmCacheTime());
        boolean denied = answers.stream().allMatch(answer -> isDenied(answer, answers));
        boolean deniedOrRefused = answers.stream()
                .allMatch(answer -> answer.status() == Answer.Status.REFUSED || isDenied(answer, answers));
        Result withoutSystem = new Result(answers, List.of(), !denied);
        if (!followsSystem && !deniedOrRefused) {
            return completedFuture(withoutSystem);
        }
        // A refusal from servers that used to know the host is an outage.
        if (!listed.isEmpty() && (denied || !cache.hostHistory().contains(host))) {
            return completedFuture(new Result(answers, listed, false));
        }
        if (!mayUseJvm(host) || closed.isDone()) {
            return completedFuture(withoutSystem);
        }
        return awaitJvm(host, types, withoutSystem);
    }

    private static boolean isDenied(Answer answer, List<Answer> all) {
        return HostHistory.denies(all, answer.question().name());
    }

    private boolean mayUseJvm(Name host) {
        return usesJvm && !cache.hostHistory().contains(host);
    }

    private CompletableFuture<List<InetAddress>> resolveWithJvm(Name host) {
        return jvmQueries.computeIfAbsent(host, absent -> client.resolveWithJvm(source.nameForJvm(host)));
    }

    private CompletableFuture<Result> awaitJvm(Name host, List<Integer> types, Result withoutSystem) {
        List<Answer> answers = withoutSystem.fromNameServers();
        CompletableFuture<Result> result = resolveWithJvm(host).thenApply(addresses -> {
            List<Answer> found = asAnswers(host, types, addresses);
            return found.isEmpty() ? withoutSystem : new Result(answers, found, false);
        });
        if (!result.isDone()) {
            Scheduler.Timer timeout =
                    scheduler.schedule(remainingNanos(), () -> result.complete(new Result(answers, List.of(), true)));
            Futures.then(endpointFoundAtNanos, foundAt -> {
                if (timeout.isSet()) {
                    timeout.set(remainingNanos());
                }
            });
            Futures.then(result, ended -> timeout.cancel());
            Futures.then(closed, ended -> timeout.cancel());
        }
        return result;
    }

    private long remainingNanos() {
        long endNanos = deadlineNanos;
        if (endpointFoundAtNanos.isDone()) {
            endNanos = Math.min(endNanos, endpointFoundAtNanos.join() + SIDE_WAIT_NANOS);
        }
        return Math.max(LAST_WAIT_NANOS, endNanos - scheduler.nanoTime());
    }

    /** Returns one answer per type, or none if there is no address of any. Their TTL of zero has them renewed soon. */
    private static List<Answer> asAnswers(Name host, List<Integer> types, List<InetAddress> addresses) {
        if (addresses.isEmpty()) {
            return List.of();
        }
        List<Answer> answers = types.stream()
                .map(type -> Answer.of(
                        new Question(host, type),
                        addresses.stream()
                                .map(address -> Addresses.record(host, 0, address))
                                .filter(record -> record.getType() == type)
                                .toList(),
                        false,
                        Answer.SYSTEM))
                .toList();
        return SearchList.hasRecords(answers) ? answers : List.of();
    }

    void foundEndpoint() {
        endpointFoundAtNanos.complete(scheduler.nanoTime());
    }

    /** Is called after a good lookup, so that the history does not grow as targets come and go. */
    void forgetOtherHosts() {
        if (!hosts.isEmpty()) {
            cache.hostHistory().retainOnly(hosts);
        }
    }

    void close() {
        closed.complete(true);
    }
}
