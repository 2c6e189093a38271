package io.github.dnsdiscovery;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.dnsdiscovery.testing.Rig;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

class LimitsTest {

    @AutoClose
    final Rig rig = new Rig();

    private void assertRefusedAtOnce(ServiceSpec spec, String limit) {
        assertThat(rig.failure(spec)).contains("limit of " + limit);
        assertThat(rig.elapsed()).isZero();
        assertThat(rig.transport.open).isZero();
    }

    private void publish(int count, IntFunction<String> record) {
        rig.server.publish(IntStream.rangeClosed(1, count).mapToObj(record).toArray(String[]::new));
    }

    @Test
    void anOverlongUriIsRefused() {
        assertRefusedAtOnce(Rig.spec("x+srv://example.com/" + "x".repeat(1_000_000)), "8192");
    }

    @Test
    void anAnswerWithTooManyRecordsIsRefused() {
        publish(2000, i -> "x A 10.0." + i / 256 + "." + i % 256);
        assertThat(rig.hosts("dns://x.example.com:1")).hasSize(2000);
        publish(2001, i -> "x A 10.0." + i / 256 + "." + i % 256);
        assertRefusedAtOnce(Rig.spec("dns://x.example.com:1"), "2000");
    }

    @Test
    void aLongOrLoopingCnameChainIsRefused() {
        publish(18, i -> i == 18 ? "c18 SRV 0 0 1 a" : "c" + i + " CNAME c" + (i + 1));
        assertThat(rig.hosts("srv://c2.example.com")).hasSize(1);
        assertRefusedAtOnce(Rig.spec("srv://c1.example.com"), "16");
        rig.server.publish("a CNAME b", "b CNAME a");
        assertRefusedAtOnce(Rig.spec("srv://a.example.com"), "16");
    }

    @Test
    void aLookupThatNeedsTooManyQueriesIsRefused() {
        publish(1300, i -> "x SRV 0 0 1 h" + i);
        assertRefusedAtOnce(Rig.spec("srv://x.example.com").withResolveAddresses(true), "2500");
        assertThat(rig.server.seen).hasSizeLessThan(200);
    }
}
