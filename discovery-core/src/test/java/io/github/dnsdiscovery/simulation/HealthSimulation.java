package io.github.dnsdiscovery.simulation;

import io.github.dnsdiscovery.ServiceSpec;
import io.github.dnsdiscovery.internal.spi.ClientRouter;
import io.github.dnsdiscovery.internal.watch.WatchedService;
import io.github.dnsdiscovery.testing.Rig;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import org.xbill.DNS.Type;

/** One seed's run: a service of up to four machines, its zone and its callers, through faults and then through calm. */
final class HealthSimulation implements AutoCloseable {

    private static final long SECOND = SimulatedServer.SECOND;
    private static final Duration STEP = Duration.ofMillis(250);
    private static final int STEPS_OF_FAULTS = 240;

    /** An address that keeps failing calls during a minute of faults can be ejected for 80 s. */
    private static final int STEPS_OF_CALM = 360;

    final Rig rig = new Rig();
    final List<SimulatedServer> servers;
    final List<SimulatedCaller> callers = new ArrayList<>();
    final ServiceSpec spec;
    final WatchedService service;
    final ClientRouter router;
    final boolean isDatabase;
    final HealthInvariants invariants = new HealthInvariants(this);

    /** The zone's priorities. */
    final Map<SimulatedServer, Integer> published = new LinkedHashMap<>();

    final List<String> log = new ArrayList<>();
    long zoneSinceNanos;
    boolean dnsIsDown;
    private final Random random;
    private final SimulatedNetwork network;

    HealthSimulation(long seed) {
        random = new Random(new SplittableRandom(seed).nextLong());
        servers = IntStream.rangeClosed(1, 4)
                .mapToObj(number -> new SimulatedServer(number, rig.loop))
                .toList();
        network = new SimulatedNetwork(rig.loop, random, request -> {
            if (request.type() == Type.SRV) {
                invariants.queried(request.query().getHeader().getID());
            }
            rig.server.zone.respond(request);
        });
        rig.wire = network;
        rig.connector = (address, result) -> invariants.probe(serverAt(address), result);
        spec = drawSettings();
        int sessions = random.nextInt(3) * 2;
        boolean keepToPrimary = random.nextBoolean();
        for (int i = 0; i < 4; i++) {
            callers.add(new SimulatedCaller(this, i < sessions, i < sessions && keepToPrimary));
        }
        isDatabase = sessions > 0 && random.nextBoolean();
        logEvent("failover-after " + spec.failoverAfter() + ", drain-timeout " + spec.drainTimeout()
                + ", check-interval "
                + spec.checkInterval() + ", " + sessions + " sessions" + (keepToPrimary ? " on the primary" : "")
                + (isDatabase ? " of a database" : ""));
        servers.stream().limit(1 + random.nextInt(4)).forEach(server -> published.put(server, random.nextInt(2)));
        publish();
        service = rig.watch(spec);
        router = service.router();
        if (isDatabase) {
            router.markAsDatabase();
        }
        rig.advance(STEP);
    }

    private ServiceSpec drawSettings() {
        ServiceSpec drawn = Rig.spec("srv://_db._tcp.example.com.").withDns(rig.dns.withAddressTypes(List.of("ipv4")));
        if (random.nextBoolean()) {
            drawn = drawn.withFailoverAfter(Duration.ofSeconds(random.nextBoolean() ? 15 : 0));
        }
        if (random.nextInt(4) == 0) {
            drawn = drawn.withDrainTimeout(Duration.ofSeconds(8));
        }
        if (random.nextInt(4) == 0) {
            drawn = drawn.withCheckInterval(Duration.ofMillis(random.nextBoolean() ? 500 : 5000));
        }
        return drawn;
    }

    long now() {
        return rig.loop.nanoTime();
    }

    SimulatedServer serverAt(InetSocketAddress address) {
        return servers.get(address.getAddress().getAddress()[3] - 1);
    }

    private void logEvent(String event) {
        log.add(now() / 1_000_000 + " ms: " + event);
    }

    private void publish() {
        rig.server.publish(published.entrySet().stream()
                .map(listed -> "_db._tcp 30 SRV " + listed.getValue() + " 1 1 h" + listed.getKey().number + "\nh"
                        + listed.getKey().number + " 30 A " + listed.getKey().address())
                .toArray(String[]::new));
        zoneSinceNanos = now();
        logEvent("DNS lists " + published);
    }

    void run() {
        int stepsPerFault = List.of(6, 20, 60).get(random.nextInt(3));
        int stepsPerCall = List.of(1, 4, 30).get(random.nextInt(3));
        for (int i = 0; i < STEPS_OF_FAULTS; i++) {
            if (random.nextInt(stepsPerFault) == 0) {
                fault();
            }
            callers.stream().filter(caller -> random.nextInt(stepsPerCall) == 0).forEach(this::act);
            step();
        }
        setDnsDown(false);
        servers.forEach(server -> server.become(SimulatedServer.Mode.UP));
        logEvent("the faults stop");
        for (int i = 0; i < STEPS_OF_CALM; i++) {
            callers.get(i % callers.size()).call(0);
            step();
        }
        invariants.haveSettled();
        callers.forEach(SimulatedCaller::close);
        rig.advanceSeconds(2);
        invariants.leaveNothingBehind();
        invariants.ejectWhatFailsEveryCall();
    }

    private void step() {
        rig.advance(STEP);
        callers.forEach(SimulatedCaller::step);
        invariants.checkAfterStep();
    }

    private void fault() {
        SimulatedServer server = servers.get(random.nextInt(servers.size()));
        int kind = random.nextInt(12);
        if (kind == 0) {
            setDnsDown(!dnsIsDown);
        } else if (kind < 4) {
            if (published.size() == 1 || random.nextBoolean() || published.remove(server) == null) {
                published.put(server, random.nextInt(3));
            }
            publish();
        } else {
            SimulatedServer.Mode[] modes = SimulatedServer.Mode.values();
            server.become(kind < 6 ? SimulatedServer.Mode.UP : modes[random.nextInt(modes.length)]);
            logEvent(server.toString());
        }
    }

    private void setDnsDown(boolean down) {
        zoneSinceNanos = down == dnsIsDown ? zoneSinceNanos : now();
        dnsIsDown = down;
        network.loss = down ? 1 : 0;
        logEvent(down ? "DNS is down" : "DNS is up");
    }

    private void act(SimulatedCaller caller) {
        switch (random.nextInt(40)) {
            case 0 -> caller.cancel();
            case 1 -> caller.close();
            case 2, 3 -> caller.poll();
            case 4, 5, 6, 7 -> caller.call(random.nextInt(40) * SECOND);
            default -> caller.call(0);
        }
    }

    @Override
    public void close() {
        rig.close();
    }
}
