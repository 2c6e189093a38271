package io.github.dnsdiscovery.internal.client.unicast;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.dnsdiscovery.DnsSettings;
import io.github.dnsdiscovery.Resolution;
import io.github.dnsdiscovery.ServiceSpec;
import io.github.dnsdiscovery.internal.client.system.ResolverConfig;
import io.github.dnsdiscovery.internal.client.system.SearchPath;
import io.github.dnsdiscovery.internal.dns.Names;
import io.github.dnsdiscovery.internal.loop.Futures;
import io.github.dnsdiscovery.testing.Rig;
import io.github.dnsdiscovery.testing.TestServer;
import java.io.IOException;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.xbill.DNS.DClass;
import org.xbill.DNS.Flags;
import org.xbill.DNS.Message;
import org.xbill.DNS.NSRecord;
import org.xbill.DNS.Name;
import org.xbill.DNS.Rcode;
import org.xbill.DNS.Record;
import org.xbill.DNS.Section;
import org.xbill.DNS.Type;

class QueryTest {

    private static final String API = "srv://_api._tcp.example.com";
    private static final String RECORD = "_api._tcp SRV 0 0 80 a";

    @AutoClose
    final Rig rig = new Rig();

    final TestServer server = rig.server.publish(RECORD);

    @Test
    void resendsAfter100MillisecondsAndThenDoubles() {
        server.beSilent();
        assertThat(rig.failure(API)).contains("svc", "SRV _api._tcp.example.com", server.hostAndPort() + ": no reply");
        assertThat(server.millisOfQueries()).startsWith(0L, 100L, 300L, 700L, 1500L);
        assertThat(server.seen.stream().map(TestServer.Seen::id).distinct()).hasSize(1);
        assertThat(rig.elapsed()).hasSeconds(5);
        assertThat(rig.transport.open).isZero();
    }

    @Test
    void resendsSoonerOnceTheRoundTripIsKnown() {
        rig.resolve(API);
        server.beSilent();
        rig.failure(API);
        assertThat(server.millisOfQueries()).startsWith(0L, 0L, 25L, 75L);
    }

    @Test
    void anEarlierTryStaysOpen() {
        server.delay(Duration.ofMillis(350));
        rig.resolve(API);
        assertThat(rig.elapsed()).hasMillis(350);
    }

    @Test
    void aSlowServerIsNotAskedTwiceOnceItIsKnown() {
        server.delay(Duration.ofMillis(200));
        rig.resolve(API);
        server.seen.clear();
        rig.resolve(API);
        assertThat(server.seen).hasSize(1);
    }

    @ParameterizedTest
    @ValueSource(strings = {"SERVFAIL", "REFUSED", "NOTIMP"})
    void anErrorIsNeverTakenForNoRecords(String rcode) {
        server.fail(Rcode.value(rcode));
        assertThat(rig.failure(API))
                .contains("failed", server.hostAndPort() + ": " + rcode)
                .doesNotContain("no record");
        assertThat(rig.elapsed()).isLessThan(Duration.ofSeconds(1));
    }

    @Test
    void aPassingServfailIsRetried() {
        server.behave(request -> {
            server.heal();
            request.reply(Rcode.SERVFAIL);
        });
        assertThat(rig.hosts(API)).hasSize(1);
    }

    @Test
    void aReferralIsNotADenial() throws IOException {
        Record delegation = new NSRecord(Name.fromString("com."), DClass.IN, 60, Name.fromString("ns.example.net."));
        server.tamper(reply -> {
            reply.removeAllRecords(Section.ANSWER);
            reply.getHeader().unsetFlag(Flags.AA);
            reply.addRecord(delegation, Section.AUTHORITY);
        });
        assertThat(rig.failure(API)).contains("failed", "referral");
    }

    @Test
    void aClosedPortFailsAtOnce() {
        server.stop();
        rig.settle();
        assertThat(rig.failure(API)).contains("port unreachable");
        assertThat(rig.elapsed()).isZero();
    }

    @Test
    void fallsBackFromEdnsAndRemembersIt() {
        server.behave(request -> {
            if (request.query().getOPT() == null) {
                server.zone.respond(request);
            } else {
                assertThat(request.query().getOPT().getPayloadSize()).isEqualTo(1232);
                Message bare = request.newReply(Rcode.FORMERR);
                bare.removeAllRecords(Section.QUESTION);
                bare.removeAllRecords(Section.ADDITIONAL);
                request.reply(bare);
            }
        });
        rig.resolve(API);
        rig.resolve(API);
        assertThat(server.seen).extracting(TestServer.Seen::edns).containsExactly(true, false, false);
    }

    @Test
    void aTruncatedAnswerIsFetchedOverTcp() {
        server.publish(IntStream.range(0, 300)
                .mapToObj(i -> "_api._tcp SRV 0 0 80 host-" + i)
                .toArray(String[]::new));
        assertThat(rig.hosts(API)).hasSize(300);
        assertThat(server.seen).extracting(TestServer.Seen::tcp).containsExactly(false, true);
    }

    @Test
    void tcpOnlySendsNoDatagram() {
        rig.dns = rig.dns.withTcpOnly(true);
        rig.resolve(API);
        assertThat(server.seen).extracting(TestServer.Seen::tcp).containsExactly(true);
    }

    @Test
    void repliesWithAnotherIdOrQuestionAndGarbageAreIgnored() {
        TestServer forger = rig.newServer().publish("_api._tcp SRV 0 0 666 evil", "_other._tcp SRV 0 0 666 evil");
        server.behave(request -> {
            Message otherId = forger.zone.answer(request);
            otherId.getHeader().setID(otherId.getHeader().getID() ^ 1);
            request.reply(otherId);
            Message otherQuestion = forger.zone.answer(request);
            otherQuestion.removeAllRecords(Section.QUESTION);
            request.reply(otherQuestion);
            otherQuestion.addRecord(Record.newRecord(Name.root, Type.SRV, DClass.IN), Section.QUESTION);
            request.reply(otherQuestion);
            request.sender().accept(Arrays.copyOf(forger.zone.answer(request).toWire(), 20));
            server.zone.respond(request);
        });
        assertThat(rig.hosts(API)).containsExactly("a.example.com:80");
    }

    @Test
    void onlyRecordsOnTheCnameChainCount() throws IOException {
        Record stray = Record.fromString(
                Name.fromString("_other._tcp.example.com."), Type.SRV, DClass.IN, 60, "0 0 1 stray.", Name.root);
        server.publish("_api._tcp CNAME middle", "middle CNAME end", "end SRV 0 0 80 a")
                .tamper(reply -> reply.addRecord(stray, Section.ANSWER));
        assertThat(rig.hosts(API)).containsExactly("a.example.com:80");
        assertThat(server.seen).hasSize(1);
    }

    @Test
    void aChainThatTheServerLeavesOpenIsFollowed() {
        server.publish("_api._tcp CNAME end", "end SRV 0 0 80 a").tamper(reply -> {
            if (reply.getSection(Section.ANSWER).size() == 2) {
                reply.removeRecord(reply.getSection(Section.ANSWER).get(1), Section.ANSWER);
            }
        });
        assertThat(rig.hosts(API)).containsExactly("a.example.com:80");
        assertThat(server.questions()).endsWith("SRV end.example.com");
    }

    @Test
    void aBurstIsBoundedAndLosesNothing() {
        server.delay(Duration.ofMillis(20));
        List<CompletableFuture<Resolution>> lookups =
                Stream.generate(() -> rig.engine().resolve(API)).limit(1000).toList();
        assertThat(rig.await(Futures.all(lookups))).hasSize(1000);
        assertThat(rig.transport.mostOpen).isEqualTo(128);
    }

    @Test
    void queuedQueriesKeepTheirDeadline() {
        server.beSilent();
        rig.dns = rig.dns.withTimeout(Duration.ofMillis(200));
        List<CompletableFuture<Throwable>> lookups = Stream.generate(
                        () -> rig.engine().resolve(API).handle((found, failure) -> failure))
                .limit(300)
                .toList();
        assertThat(rig.await(Futures.all(lookups))).doesNotContainNull();
        assertThat(rig.elapsed()).hasMillis(200);
        server.heal();
        assertThat(rig.hosts(API)).hasSize(1);
    }

    @Test
    void aServiceCanHaveItsOwnServers() {
        TestServer own = rig.newServer().publish("_api._tcp SRV 0 0 81 own");
        ServiceSpec spec = Rig.spec(API).withDns(DnsSettings.defaults().withServers(List.of(own.hostAndPort())));
        assertThat(Rig.hosts(rig.resolve(spec).endpoints())).containsExactly("own.example.com:81");
        assertThat(server.seen).isEmpty();
    }

    @Test
    void theSystemsServersAndSearchDomainsAreReadAgainThoughTheOldOnesStillReply() {
        rig.dns = DnsSettings.defaults();
        assertThat(rig.failure(API)).contains("no name server configured", "dns.servers");

        rig.system = new ResolverConfig(List.of(rig.newServer().address()), SearchPath.NONE, false);
        rig.advanceSeconds(1);
        assertThat(rig.failure(API)).contains("NXDOMAIN");

        rig.system = new ResolverConfig(
                List.of(server.address()), new SearchPath(List.of(Names.parse("example.com")), 5), true);
        rig.advanceSeconds(1);
        assertThat(rig.hosts("srv://_api._tcp")).hasSize(1);
        assertThat(server.seen).allMatch(TestServer.Seen::tcp);
    }

    @ParameterizedTest
    @ValueSource(strings = {"", "127.0.0.1:0", "127.0.0.1:http", "[::1", "udp://127.0.0.1", "a b"})
    void aMalformedServerIsRefused(String address) {
        rig.dns = rig.dns.withServers(List.of(address));
        assertThat(rig.failure(API)).contains("dns.servers", "host:port");
    }

    @Test
    void theRecordsOfATcpReplyThatIsMarkedAsCutAreUsedAndAnEmptyOneDeniesNothing() {
        server.tamper(reply -> reply.getHeader().setFlag(Flags.TC));
        Resolution found = rig.resolve(API);
        assertThat(found.endpoints()).hasSize(1);
        assertThat(found.rejected()).singleElement().asString().contains("truncated its reply");
        assertThat(rig.failure("srv://other.example.com")).contains("too large").doesNotContain("no record");
    }

    @Test
    void manyServicesInADeadZoneDoNotStarveAHealthyOne() {
        server.ignoreNamesWith("dead");
        IntStream.range(0, 600).forEach(i -> rig.engine().watch(Rig.spec("srv://s" + i + ".dead.example.com.")));
        rig.settle();
        assertThat(rig.hosts(API)).hasSize(1);
        assertThat(rig.elapsed()).isLessThanOrEqualTo(Duration.ofSeconds(1));
    }

    @Test
    void straySpacesAndATrailingCommaAreIgnored() {
        rig.dns = rig.dns
                .withServers(List.of(" " + server.hostAndPort() + " ", ""))
                .withSearch(List.of("example.com,"));
        assertThat(rig.hosts("srv:// _api._tcp,")).hasSize(1);
        assertThat(Rig.hosts(rig.watch(Rig.spec("srv://other.").withFallback(List.of("a:1", " ")))))
                .containsExactly("a:1");
    }
}
