package io.github.dnsdiscovery.internal.refresh;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.dnsdiscovery.Route;
import io.github.dnsdiscovery.internal.dns.Addresses;
import io.github.dnsdiscovery.internal.watch.WatchedService;
import io.github.dnsdiscovery.testing.Logs;
import io.github.dnsdiscovery.testing.Rig;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.xbill.DNS.Message;
import org.xbill.DNS.Rcode;
import org.xbill.DNS.Section;

/** A failover behind a resolver that repeats the old address until its TTL has run out. */
class CachingResolverTest {
    @AutoClose
    final Rig rig = new Rig();

    @AutoClose
    final Logs logs = new Logs();

    private long cachedUntil = -1;
    private String cached;
    private String address = "192.0.2.1";

    /** Like Unbound, it counts whole seconds and serves the last of them with a TTL of 0. */
    private WatchedService behindACache(int ttl) {
        rig.fakeProbes(probed -> false);
        rig.dns = rig.dns.withAddressTypes(List.of("ipv4"));
        rig.server.behave(request -> {
            long second = rig.elapsed().toSeconds();
            if (second > cachedUntil) {
                cachedUntil = second + ttl;
                cached = address;
            }
            Message reply = request.newReply(Rcode.NOERROR);
            reply.addRecord(
                    Addresses.record(request.name(), cachedUntil - second, Addresses.parse(cached)), Section.ANSWER);
            request.reply(reply);
        });
        WatchedService service = rig.watch("dns://db.example.com.:1");
        rig.advanceSeconds(0.3);
        return service;
    }

    private void assertFollowsAtTheExpiry(WatchedService service, int ttl, Runnable tick) {
        address = "192.0.2.2";
        while (!Rig.hosts(service).contains("192.0.2.2:1") && rig.elapsed().toSeconds() < 2 * ttl + 10) {
            tick.run();
            rig.advanceSeconds(0.1);
        }
        assertThat(rig.elapsed().toMillis()).isBetween((ttl + 1) * 1000L, (ttl + 1) * 1000L + 700);
    }

    @ParameterizedTest
    @ValueSource(ints = {5, 12, 30, 60, 120})
    void failingCallersFollowWhenTheCacheExpires(int ttl) {
        WatchedService service = behindACache(ttl);
        assertFollowsAtTheExpiry(service, ttl, rig.await(service.router().first())::wrongRole);
    }

    @ParameterizedTest
    @ValueSource(ints = {12, 30, 60, 120})
    void aBlockedCallerFollowsWhenTheCacheExpires(int ttl) {
        WatchedService service = behindACache(ttl);
        rig.await(service.router().first()).lease(() -> {}, () -> {}).setAwaitingResponse(true);
        assertFollowsAtTheExpiry(service, ttl, () -> {});
    }

    @Test
    void aTtlThatWasLoweredIsNotTakenForACache() {
        rig.server.publish("db 300 A 192.0.2.1");
        rig.dns = rig.dns.withAddressTypes(List.of("ipv4"));
        Route route = rig.await(rig.watch("dns://db.example.com.:1").router().first());
        for (int tick = 0; tick < 400; tick++) {
            rig.server.publish("db " + (tick < 10 ? 300 : 10) + " A 192.0.2.1");
            route.wrongRole();
            rig.advanceSeconds(0.25);
        }
        assertThat(gapsAfterHalfAMinute())
                .hasSizeGreaterThan(10)
                .allSatisfy(gap -> assertThat(gap).isLessThanOrEqualTo(6000L));
    }

    private List<Long> gapsAfterHalfAMinute() {
        List<Long> late = rig.server.millisOfQueries().stream()
                .filter(millis -> millis > 30_000)
                .toList();
        return IntStream.range(1, late.size())
                .mapToObj(i -> late.get(i) - late.get(i - 1))
                .toList();
    }

    @ParameterizedTest
    @ValueSource(ints = {1, 5, 7, 60})
    void lastingFailuresAskTheCacheNoMoreOften(int ttl) {
        Route route = rig.await(behindACache(ttl).router().first());
        for (int tick = 0; tick < 600; tick++) {
            route.wrongRole();
            rig.advanceSeconds(0.25);
        }
        assertThat(gapsAfterHalfAMinute())
                .hasSizeGreaterThan(10)
                .allSatisfy(gap -> assertThat(gap).isBetween(5000L, 15_000L));
    }
}
