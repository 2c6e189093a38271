package io.github.dnsdiscovery.simulation;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.dnsdiscovery.DiscoveredEndpoint;
import io.github.dnsdiscovery.DiscoveredService;
import io.github.dnsdiscovery.EndpointChange;
import io.github.dnsdiscovery.ServiceSpec;
import io.github.dnsdiscovery.ServiceState;
import io.github.dnsdiscovery.ServiceStatus;
import io.github.dnsdiscovery.internal.dns.Addresses;
import io.github.dnsdiscovery.internal.dns.Names;
import io.github.dnsdiscovery.internal.server.Request;
import io.github.dnsdiscovery.testing.Logs;
import io.github.dnsdiscovery.testing.Rig;
import io.github.dnsdiscovery.testing.TestServer;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.xbill.DNS.DClass;
import org.xbill.DNS.Message;
import org.xbill.DNS.Name;
import org.xbill.DNS.Rcode;
import org.xbill.DNS.SRVRecord;
import org.xbill.DNS.Section;
import org.xbill.DNS.Type;

/**
 * Simulates a week of DNS faults and changes for 100 services, or for 1,000 under the Maven profile {@code full}. A port
 * encodes its zone's version and size, so a mixture of two versions shows.
 */
class WeekSimulationTest {

    private static final int SERVICES = Integer.getInteger("simulation.services", 100);
    private static final Duration MAX_STALE = Duration.ofHours(6);
    private static final Duration MAX_REFRESH = Duration.ofHours(1);
    private static final Name TARGET = Name.fromConstantString("host.example.com.");

    @AutoClose
    final Rig rig = new Rig();

    @AutoClose
    final Logs logs = new Logs(ch.qos.logback.classic.Level.ERROR);

    final Random random = new Random(7);
    final Map<Name, Followed> byName = new HashMap<>();
    final List<Followed> all = new ArrayList<>();
    final Queue<String> violations = new ConcurrentLinkedQueue<>();
    final Set<ServiceState> statesSeen = EnumSet.noneOf(ServiceState.class);
    final SimulatedNetwork network = new SimulatedNetwork(rig.loop, random, this::respond);
    int events;
    int droppedType;
    int partialStates;
    int errorsThrown;

    private final class Followed {
        final int ttl = 600 + random.nextInt(3000);
        int version = 1;
        Duration missingSince;
        DiscoveredService service;
        List<DiscoveredEndpoint> notified = List.of();
        int notifiedVersion;

        void hear(EndpointChange change) {
            events++;
            check(change.previous().equals(notified), "an event is missing");
            check(!Set.copyOf(change.previous()).equals(Set.copyOf(change.current())), "an event is false");
            notified = change.current();
            if (notified.isEmpty()) {
                check(
                        missingSince != null
                                && rig.elapsed()
                                                .minus(missingSince)
                                                .compareTo(MAX_STALE.minus(MAX_REFRESH.multipliedBy(2)))
                                        > 0,
                        "a list is wrongly empty");
            } else {
                int received = notified.get(0).port() / 10;
                check(
                        isWhole(notified) && received >= notifiedVersion && received <= version,
                        "a list is torn, or goes back in time");
                notifiedVersion = received;
            }
        }

        void check(boolean holds, String otherwise) {
            if (!holds) {
                violations.add(service.name() + " at " + rig.elapsed() + ": " + otherwise);
            }
        }
    }

    private static int size(int version) {
        return 1 + version % 4;
    }

    private static boolean isWhole(List<DiscoveredEndpoint> endpoints) {
        int version = endpoints.get(0).port() / 10;
        return endpoints.size() == size(version)
                && endpoints.stream().allMatch(endpoint -> endpoint.port() / 10 == version);
    }

    /** Whatever becomes of their two queries, these have both addresses or are not fresh, and never lose one. */
    private final List<DiscoveredService> dualStack = new ArrayList<>();

    private void respondForDualStack(Request request) {
        Message reply = request.newReply(Rcode.NOERROR);
        reply.addRecord(
                Addresses.record(
                        request.name(), 1800, Addresses.parse(request.type() == Type.A ? "192.0.2.1" : "2001:db8::1")),
                Section.ANSWER);
        if (request.type() != droppedType) {
            request.reply(reply);
        }
    }

    private void checkDualStack() {
        for (DiscoveredService service : dualStack) {
            ServiceStatus status = service.status();
            partialStates += droppedType != 0 && status.state() == ServiceState.STALE ? 1 : 0;
            if (status.endpoints().size() != 2) {
                violations.add(service + " at " + rig.elapsed() + ": half an answer was taken for the whole");
            }
        }
    }

    private void respond(Request request) {
        if (request.type() == Type.A || request.type() == Type.AAAA) {
            respondForDualStack(request);
            return;
        }
        Followed followed = byName.get(request.name());
        Message reply =
                request.newReply(followed == null || followed.missingSince != null ? Rcode.NXDOMAIN : Rcode.NOERROR);
        for (int i = 0, first = random.nextInt(4);
                reply.getRcode() == Rcode.NOERROR && i < size(followed.version);
                i++) {
            int port = followed.version * 10 + (first + i) % size(followed.version);
            reply.addRecord(
                    new SRVRecord(request.name(), DClass.IN, followed.ttl - random.nextInt(100), 0, 1, port, TARGET),
                    Section.ANSWER);
        }
        request.reply(reply);
    }

    private void watchAll() {
        for (int i = 0; i < SERVICES; i++) {
            Followed followed = new Followed();
            String name = "_mongodb._tcp.s" + i + ".example.com";
            byName.put(Names.parse(name), followed);
            followed.service = rig.engine()
                    .watch(
                            i % 10 == 9
                                    ? ServiceSpec.of("s" + i, "mongodb+srv://s" + i + ".example.com")
                                    : ServiceSpec.of("s" + i, "srv://" + name)
                                            .withAllowedDomains(List.of("example.com"))
                                            .withMaxRefresh(MAX_REFRESH)
                                            .withMaxStale(MAX_STALE)
                                            .withMaxStaleEmpty(MAX_STALE));
            followed.service.addListener(followed::hear);
            all.add(followed);
        }
        for (int i = 0; i < 50; i++) {
            dualStack.add(rig.engine()
                    .watch(ServiceSpec.of("d" + i, "dns://d" + i + ".example.com:1")
                            .withMaxRefresh(MAX_REFRESH)));
        }
    }

    private void disturb(int step, List<InetSocketAddress> servers) {
        for (int i = 0; i < SERVICES / 50; i++) {
            all.get(random.nextInt(SERVICES)).version++;
        }
        // One service a day vanishes for longer than max-stale.
        Followed victim = all.get(step / 144 * 3);
        if (step % 144 == 10 || step % 144 == 70) {
            victim.missingSince = step % 144 == 10 ? rig.elapsed() : null;
        }
        network.loss = random.nextInt(5) == 0 ? 0.3 : 0.02;
        network.servfail = random.nextInt(10) == 0 ? 0.5 : 0.01;
        droppedType = step % 100 == 20 ? Type.A : step % 100 == 60 ? Type.AAAA : 0;
        rig.fault = step % 20 != 7
                ? () -> {}
                : () -> {
                    if (random.nextInt(10) == 0) {
                        errorsThrown++;
                        throw new OutOfMemoryError("injected");
                    }
                };
        network.down.clear();
        network.down.addAll(
                step % 200 >= 197 ? servers : step % 50 < 10 ? List.of(servers.get(step / 50 % 2)) : List.of());
    }

    @Test
    @Timeout(value = 10, unit = TimeUnit.MINUTES)
    void noListIsTornNoEventIsWrongAndEveryServiceConverges() throws InterruptedException {
        TestServer second = rig.newServer();
        rig.useServers(rig.server, second);
        rig.wire = network;
        watchAll();
        Thread reader = new Thread(() -> {
            for (int i = 0; !Thread.currentThread().isInterrupted(); i = (i + 1) % SERVICES) {
                List<DiscoveredEndpoint> seen = all.get(i).service.endpoints();
                all.get(i).check(seen.isEmpty() || isWhole(seen), "a reader saw a torn list");
                if (i == 0) {
                    LockSupport.parkNanos(100_000);
                }
            }
        });
        reader.start();
        try {
            rig.advanceSeconds(5);
            for (int step = 0; step < 7 * 144; step++) {
                disturb(step, List.of(rig.server.address(), second.address()));
                rig.advance(Duration.ofMinutes(10).minusSeconds(2));
                // A step that threw is taken again a second later.
                rig.fault = () -> {};
                rig.advanceSeconds(2);
                checkDualStack();
                for (Followed followed : all) {
                    followed.check(followed.service.endpoints().equals(followed.notified), "a change had no event");
                    statesSeen.add(followed.service.state());
                }
            }
        } finally {
            reader.interrupt();
            reader.join();
        }
        network.down.clear();
        network.loss = 0;
        network.servfail = 0;
        rig.advance(MAX_REFRESH.plusMinutes(1));
        assertThat(violations).isEmpty();
        assertThat(all)
                .allMatch(followed ->
                        followed.notifiedVersion == followed.version && followed.service.state() == ServiceState.FRESH);
        assertThat(statesSeen).contains(ServiceState.STALE, ServiceState.UNAVAILABLE);
        assertThat(events).isGreaterThan(15 * SERVICES);
        assertThat(errorsThrown).isGreaterThan(SERVICES);
        assertThat(partialStates).isGreaterThan(100);
        assertThat(dualStack).allMatch(service -> service.state() == ServiceState.FRESH);
        assertThat(logs.errors()).allMatch(line -> line.endsWith("OutOfMemoryError"));
        dualStack.forEach(DiscoveredService::cancel);
        all.forEach(followed -> followed.service.cancel());
        rig.advanceSeconds(10);
        assertThat(network.open).isZero();
    }
}
