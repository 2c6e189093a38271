package io.github.dnsdiscovery.simulation;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.dnsdiscovery.Route;
import io.github.dnsdiscovery.internal.dns.Addresses;
import io.github.dnsdiscovery.internal.dns.Names;
import io.github.dnsdiscovery.internal.dns.Question;
import io.github.dnsdiscovery.internal.server.Request;
import io.github.dnsdiscovery.testing.Logs;
import io.github.dnsdiscovery.testing.Rig;
import java.net.ConnectException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.xbill.DNS.DClass;
import org.xbill.DNS.Message;
import org.xbill.DNS.Name;
import org.xbill.DNS.Rcode;
import org.xbill.DNS.SRVRecord;
import org.xbill.DNS.Section;
import org.xbill.DNS.Type;

/** The load on a name server when a whole fleet's service dies. Each watched service stands for one instance. */
class ReResolutionSimulationTest {

    private static final int INSTANCES = 1000;

    @AutoClose
    final Rig rig = new Rig();

    @AutoClose
    final Logs logs = new Logs(ch.qos.logback.classic.Level.ERROR);

    final Map<Question, List<Duration>> asked = new HashMap<>();
    final Map<Question, String> latest = new HashMap<>();

    @BeforeEach
    void simulate() {
        rig.wire = new SimulatedNetwork(rig.loop, new Random(7), this::respond);
        rig.fakeProbes(address -> true);
    }

    private void respond(Request request) {
        // A resend is the same query.
        Question question = new Question(request.name(), request.type());
        String id = String.valueOf(request.query().getHeader().getID());
        if (!id.equals(latest.put(question, id))) {
            asked.computeIfAbsent(question, absent -> new ArrayList<>()).add(rig.elapsed());
        }
        Message reply = request.newReply(Rcode.NOERROR);
        if (request.type() == Type.SRV) {
            reply.addRecord(
                    new SRVRecord(
                            request.name(), DClass.IN, 300, 0, 0, 1, Names.under("db", new Name(request.name(), 2))),
                    Section.ANSWER);
        } else if (request.type() == Type.A) {
            reply.addRecord(Addresses.record(request.name(), 300, Addresses.parse("192.0.2.1")), Section.ANSWER);
        }
        request.reply(reply);
    }

    private List<Route> routes(int instances, String uri) {
        List<CompletableFuture<Route>> routes = IntStream.range(0, instances)
                .mapToObj(i ->
                        rig.engine().watch(Rig.spec(uri.formatted(i))).router().first())
                .toList();
        rig.advanceSeconds(10);
        asked.clear();
        return routes.stream().map(CompletableFuture::join).toList();
    }

    private static List<Duration> gaps(List<Duration> times) {
        return IntStream.range(1, times.size())
                .mapToObj(i -> times.get(i).minus(times.get(i - 1)))
                .toList();
    }

    @Test
    void aThousandInstancesAskAtMostOnceASecondEachAndOncePerFiveWithinAMinute() {
        List<Route> fleet = routes(INSTANCES, "srv://_db._tcp.i%d.example.com.");
        Duration death = rig.elapsed();

        for (int tick = 0; tick < 360; tick++) {
            fleet.forEach(route -> route.connectFailed(new ConnectException()));
            rig.advanceSeconds(0.25);
        }

        assertThat(asked).hasSize(3 * INSTANCES).allSatisfy((question, times) -> {
            // The first burst queues for a place, so the server sees it later than it was asked.
            assertThat(times.get(0)).isLessThan(death.plusSeconds(1));
            for (int i = 0; i < times.size(); i++) {
                assertThat(times.get(i)).isGreaterThanOrEqualTo(death.plusSeconds(i));
            }
            assertThat(gaps(times.stream()
                            .filter(time -> time.compareTo(death.plusSeconds(30)) > 0)
                            .toList()))
                    .hasSizeGreaterThan(7)
                    .allSatisfy(gap -> assertThat(gap).isGreaterThanOrEqualTo(Duration.ofSeconds(5)));
        });
        Map<Long, Long> lastMinuteBySecond = asked.values().stream()
                .flatMap(List::stream)
                .filter(time -> time.compareTo(death.plusSeconds(60)) > 0)
                .collect(Collectors.groupingBy(Duration::toSeconds, Collectors.counting()));
        assertThat(Collections.max(lastMinuteBySecond.values()))
                .as("queries in the busiest second, which jitter spreads")
                .isLessThan(INSTANCES);
    }

    @Test
    void aThousandCallersCauseOneQueryAndAskingEndsWithTheFailures() {
        Route route = routes(1, "dns://db%d.example.com.:1").get(0);

        IntStream.range(0, 1000).forEach(caller -> route.wrongRole());
        rig.advanceSeconds(200);

        assertThat(asked.values())
                .hasSize(2)
                .allSatisfy(times -> assertThat(times).containsExactly(Duration.ofSeconds(10)));
    }

    @Test
    void mongoDbKeepsItsMinuteBetweenScans() {
        Route route = routes(1, "mongodb+srv://i%d.example.com/?replicaSet=rs").get(0);

        for (int second = 0; second < 130; second++) {
            route.wrongRole();
            rig.advanceSeconds(1);
        }

        assertThat(asked.get(new Question(Names.parse("_mongodb._tcp.i0.example.com"), Type.SRV)))
                .extracting(Duration::toSeconds)
                .containsExactly(60L, 120L);
    }
}
