package io.github.dnsdiscovery.internal.lookup;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.dnsdiscovery.DiscoveredEndpoint;
import io.github.dnsdiscovery.DiscoveredService;
import io.github.dnsdiscovery.Resolution;
import io.github.dnsdiscovery.ServiceSpec;
import io.github.dnsdiscovery.ServiceState;
import io.github.dnsdiscovery.ServiceStatus;
import io.github.dnsdiscovery.internal.client.system.ResolverConfig;
import io.github.dnsdiscovery.internal.client.system.SearchPath;
import io.github.dnsdiscovery.internal.dns.Names;
import io.github.dnsdiscovery.internal.server.Request;
import io.github.dnsdiscovery.testing.Rig;
import io.github.dnsdiscovery.testing.TestServer;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.IntFunction;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.xbill.DNS.Message;
import org.xbill.DNS.Rcode;
import org.xbill.DNS.Section;
import org.xbill.DNS.Type;

class PartialAnswersTest {
    private static final String DUAL = "dns://a.example.com:80";
    private static final ServiceSpec API =
            Rig.spec("srv://_api._tcp.example.com").withResolveAddresses(true);

    @AutoClose
    final Rig rig = new Rig();

    final TestServer server = rig.server.publish("_api._tcp SRV 0 0 80 a", "a A 192.0.2.1", "a AAAA 2001:db8::1");

    private void publishTargets(int count, IntFunction<String> name) {
        server.publish(IntStream.range(0, count)
                .mapToObj(i -> "_api._tcp SRV 0 0 80 " + name.apply(i) + "\n" + name.apply(i) + " A 10.0." + i / 256
                        + "." + i % 256)
                .toArray(String[]::new));
    }

    private void answerWithoutAdditional(Predicate<Request> answered) {
        server.behave(request -> {
            Message reply = server.zone.answer(request);
            reply.removeAllRecords(Section.ADDITIONAL);
            if (answered.test(request)) {
                request.reply(reply);
            }
        });
    }

    @ParameterizedTest
    @ValueSource(ints = {Type.A, Type.AAAA})
    void anAdditionalRecordAnswersOnlyItsOwnType(int leftOut) {
        server.tamper(reply -> List.copyOf(reply.getSection(Section.ADDITIONAL)).stream()
                .filter(record -> record.getType() == leftOut)
                .forEach(record -> reply.removeRecord(record, Section.ADDITIONAL)));
        assertThat(rig.resolve(API).endpoints()).hasSize(2);
        assertThat(server.questions()).hasSize(2).endsWith(Type.string(leftOut) + " a.example.com");
    }

    @Test
    void anAdditionalRecordIsUsedAsAStaleAnswerLater() {
        DiscoveredService service = rig.watch(API);
        answerWithoutAdditional(request -> request.type() != Type.A);
        assertThat(rig.refresh(service).state()).isEqualTo(ServiceState.STALE);
        assertThat(service.endpoints()).hasSize(2);
    }

    @Test
    void aFailedQueryWithoutAStaleAnswerMakesTheServiceStaleAndIsRetriedSoon() {
        server.fail(Type.A, Rcode.REFUSED);
        DiscoveredService service = rig.watch(DUAL);
        assertThat(service.state()).isEqualTo(ServiceState.STALE);
        assertThat(service.status().lastError().orElseThrow()).contains("A a.example.com", "REFUSED");
        server.heal();
        rig.advanceSeconds(1.1);
        assertThat(service.state()).isEqualTo(ServiceState.FRESH);
        assertThat(service.endpoints()).hasSize(2);
    }

    @Test
    void aQuestionThatIsNeverAnsweredMakesTheServiceStaleForOnlyAMinute() {
        server.ignore(Type.AAAA);
        DiscoveredService service = rig.watch(DUAL);
        assertThat(rig.elapsed()).hasSeconds(1);
        rig.advanceSeconds(59);
        assertThat(service.state()).isEqualTo(ServiceState.STALE);
        rig.advanceSeconds(35);
        assertThat(service.state()).isEqualTo(ServiceState.FRESH);
        assertThat(service.status().rejected()).singleElement().asString().contains("AAAA", "dns.address-types");
    }

    @Test
    void aQuestionThatWasOnceAnsweredKeepsTheServiceStaleAfterItsAnswerHasExpired() {
        DiscoveredService service = rig.watch(Rig.spec(DUAL).withMaxStale(Duration.ofMinutes(2)));
        server.fail(Type.AAAA, Rcode.REFUSED);
        rig.advanceSeconds(600);
        assertThat(service.endpoints()).hasSize(1);
        assertThat(service.state()).isEqualTo(ServiceState.STALE);
    }

    @Test
    void eachAnswerOutlivesAnOutageByItsOwnAge() {
        DiscoveredService service = rig.watch(Rig.spec(DUAL).withMaxStale(Duration.ofMinutes(10)));
        server.fail(Type.AAAA, Rcode.REFUSED);
        rig.advanceSeconds(500);
        server.fail(Rcode.REFUSED);
        rig.advanceSeconds(200);
        assertThat(Rig.hosts(service)).containsExactly("192.0.2.1:80");
        rig.advanceSeconds(400);
        assertThat(service.endpoints()).isEmpty();
    }

    @ParameterizedTest
    @CsvSource({"_api._tcp.example.com, 5000, 4050", "_api._tcp.example.com, 600, 315"})
    void aSilentSearchDomainYieldsToTheNameAsWrittenAndLeavesTimeForFollowUpQueries(
            String name, int timeout, int cost) {
        rig.system = new ResolverConfig(
                List.of(),
                new SearchPath(List.of(Names.parse("silent.example.com"), Names.parse("example.com")), 5),
                false);
        rig.dns = rig.dns.withTimeout(Duration.ofMillis(timeout));
        answerWithoutAdditional(request -> !request.name().toString().contains("silent"));
        DiscoveredService service = rig.watch(Rig.spec("srv://" + name).withResolveAddresses(true));
        assertThat(service.endpoints()).hasSize(2);
        assertThat(service.state()).isEqualTo(ServiceState.STALE);
        assertThat(rig.elapsed()).hasMillis(cost);
    }

    @Test
    void aSilentNameAsWrittenDoesNotKeepTheSearchDomainsFromBeingAsked() {
        rig.dns = rig.dns.withSearch(List.of("example.com"));
        answerWithoutAdditional(request -> request.name().toString().contains("example"));
        assertThat(rig.hosts("srv://_api._tcp")).hasSize(1);
        assertThat(rig.elapsed()).hasMillis(4050);
    }

    @Test
    void aFailureOfALaterSearchDomainDoesNotCount() {
        rig.dns = rig.dns.withSearch(List.of("example.com", "refused.test"));
        ServiceStatus status = rig.watch("dns://a:80").status();
        assertThat(status.state()).isEqualTo(ServiceState.FRESH);
        assertThat(status.rejected()).isEmpty();
    }

    @Test
    void aSlowAnswerThatNothingCouldReplaceIsWaitedFor() {
        server.behave(request -> rig.loop.schedule(Duration.ofSeconds(2).toNanos(), () -> {
            Message reply = server.zone.answer(request);
            reply.removeAllRecords(Section.ADDITIONAL);
            request.reply(reply);
        }));
        assertThat(rig.watch(API).state()).isEqualTo(ServiceState.FRESH);
    }

    @Test
    void droppedAaaaQueriesForManyTargetsCostOneSecondAndNoIpv4Address() {
        publishTargets(300, i -> "h" + i);
        answerWithoutAdditional(request -> request.type() != Type.AAAA);
        assertThat(rig.resolve(API).endpoints()).hasSize(300);
        assertThat(rig.elapsed()).hasSeconds(1);
    }

    @Test
    void aLookupOfManyDeadTargetsBlocksNoOtherLookupAndFindsTheLiveTarget() {
        publishTargets(150, i -> i < 149 ? "h" + i + ".dead" : "live");
        answerWithoutAdditional(request -> !request.name().toString().contains("dead"));
        CompletableFuture<Resolution> large = rig.engine().resolve(API);
        rig.settle();
        assertThat(rig.hosts("dns://live.example.com:1")).hasSize(1);
        assertThat(rig.elapsed()).isZero();
        assertThat(rig.await(large).endpoints()).hasSize(1);
    }

    @ParameterizedTest
    @CsvSource({"xmpp://example.com, TXT", "dnssd://example.com/_ipp._tcp, SRV"})
    void everySchemeKeepsItsEndpointsWhenARequiredQueryFails(String uri, String dropped) {
        server.publish(
                "a A 192.0.2.1",
                "a AAAA 2001:db8::1",
                "_xmpp-client._tcp SRV 0 0 1 a",
                "_xmppconnect TXT _xmpp-client-tls",
                "_ipp._tcp PTR x._ipp._tcp",
                "x._ipp._tcp SRV 0 0 1 a");
        DiscoveredService service = rig.watch(uri);
        List<DiscoveredEndpoint> whole = service.endpoints();
        server.ignore(Type.value(dropped));
        assertThat(rig.refresh(service).state()).isEqualTo(ServiceState.STALE);
        assertThat(service.endpoints()).isNotEmpty().isSameAs(whole);
    }

    @ParameterizedTest
    @ValueSource(strings = {"dns://a:80", "srv://_api._tcp"})
    void theDenialOfTheNameThatLastAnsweredDecidesWhateverBecomesOfTheOthers(String uri) {
        rig.dns = rig.dns.withSearch(List.of("before.test", "example.com", "after.test"));
        DiscoveredService service = rig.watch(Rig.spec(uri).withMaxStaleEmpty(Duration.ZERO));

        server.fail(Rcode.SERVFAIL);
        assertThat(rig.refresh(service).endpoints()).isNotEmpty();

        server.heal().publish();
        assertThat(rig.refresh(service).endpoints()).isEmpty();
    }

    @Test
    void theDenialOfAnotherSearchDomainDecidesNothing() {
        rig.dns = rig.dns.withSearch(List.of("example.com", "sub.example.com"));
        DiscoveredService service = rig.watch(Rig.spec("dns://a:80").withMaxStaleEmpty(Duration.ZERO));

        server.ignoreNamesWith("a.example.com");

        assertThat(rig.refresh(service).endpoints()).hasSize(2);
    }
}
