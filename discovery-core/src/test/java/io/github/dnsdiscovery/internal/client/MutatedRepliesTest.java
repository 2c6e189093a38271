package io.github.dnsdiscovery.internal.client;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.dnsdiscovery.DiscoveryException;
import io.github.dnsdiscovery.internal.bolt.NodeIds;
import io.github.dnsdiscovery.internal.loop.Futures;
import io.github.dnsdiscovery.testing.Logs;
import io.github.dnsdiscovery.testing.Mutations;
import io.github.dnsdiscovery.testing.Rig;
import java.util.List;
import java.util.Objects;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class MutatedRepliesTest {

    @AutoClose
    final Rig rig = new Rig();

    @AutoClose
    final Logs logs = new Logs();

    @ParameterizedTest
    @ValueSource(
            strings = {
                "mongodb+srv://x.example.com",
                "srv://alias.example.com",
                "dns://x.example.com:1",
                "openstack://example.com",
                "xmpp://example.com",
                "lightning://x.example.com"
            })
    void everyLookupEndsInAValueOrOurOwnException(String uri) {
        rig.server.publish(
                "* SRV 0 0 1 " + NodeIds.toLabel("02".repeat(33)),
                "* TXT authSource=a",
                "* A 192.0.2.1",
                "* AAAA ::1",
                "* PTR a._openstack._tcp",
                "x CNAME y",
                "alias CNAME x",
                "*.x SRV 0 0 1 a",
                "*.x TXT a");
        Random random = new Random(uri.hashCode());
        rig.server.behave(request -> {
            byte[] valid = rig.server.zone.answer(request).toWire();
            request.sender().accept(Mutations.of(valid, random));
            request.sender().accept(valid);
        });
        List<CompletableFuture<Throwable>> lookups = Stream.generate(
                        () -> rig.engine().resolve(uri).handle((found, failure) -> failure))
                .limit(1000)
                .toList();
        List<Throwable> failures = rig.await(Futures.all(lookups)).stream()
                .filter(Objects::nonNull)
                .toList();
        assertThat(failures)
                .hasSizeLessThan(900)
                .allSatisfy(failure -> assertThat(failure)
                        .isInstanceOf(DiscoveryException.class)
                        .message()
                        .doesNotContain("defect"));
        assertThat(rig.transport.open).isZero();
        assertThat(logs.errors()).isEmpty();
        rig.server.heal();
        assertThat(rig.hosts(uri)).isNotEmpty();
    }
}
