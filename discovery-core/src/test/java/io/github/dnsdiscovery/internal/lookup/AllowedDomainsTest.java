package io.github.dnsdiscovery.internal.lookup;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.dnsdiscovery.DiscoveredService;
import io.github.dnsdiscovery.Resolution;
import io.github.dnsdiscovery.ServiceSpec;
import io.github.dnsdiscovery.ServiceState;
import io.github.dnsdiscovery.testing.Rig;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class AllowedDomainsTest {

    @AutoClose
    final Rig rig = new Rig();

    private void publish(String... targets) {
        rig.server.publish(Stream.of(targets)
                .flatMap(target -> Stream.of(
                                "_api._tcp", "_mongodb._tcp.db", "_xmpp-client._tcp", "image._openstack._tcp")
                        .map(owner -> owner + " SRV 0 0 443 " + target))
                .toArray(String[]::new));
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "srv://_api._tcp.example.com",
                "mongodb+srv://db.example.com",
                "xmpp://example.com",
                "openstack://example.com/image"
            })
    void aTargetOutsideIsRejectedAndTheOthersStay(String uri) {
        publish("a.prod", "prod", "a.notprod");

        Resolution found = rig.resolve(Rig.spec(uri).withAllowedDomains(List.of(" other.test", ".PROD.example.com.,")));

        assertThat(Rig.hosts(found.endpoints()))
                .containsExactlyInAnyOrder("a.prod.example.com:443", "prod.example.com:443");
        assertThat(found.rejected()).singleElement().asString().contains("a.notprod.example.com", "allowed-domains");
    }

    @Test
    void aForgedAnswerReplacesNothingAndNoAddressIsAskedFor() {
        rig.server.publish("_api._tcp SRV 0 0 1 a", "a A 192.0.2.1");
        DiscoveredService service = rig.watch(Rig.spec("srv://_api._tcp.example.com")
                .withResolveAddresses(true)
                .withAllowedDomains(List.of("example.com")));

        publish("evil.test.", "203.0.113.1.");

        assertThat(rig.refresh(service).state()).isEqualTo(ServiceState.STALE);
        assertThat(Rig.hosts(service)).containsExactly("192.0.2.1:1");
        assertThat(rig.server.questions()).noneMatch(question -> question.contains("evil"));
    }

    @Test
    void allowedDomainsApplyToXmppUrls() {
        rig.server.publish(
                "_xmpp-client._tcp SRV 0 0 1 a.prod", "_xmppconnect TXT _xmpp-client-websocket=wss://ws.example.com/");

        assertThat(Rig.hosts(rig.resolve(Rig.spec("xmpp://example.com").withAllowedDomains(List.of("prod.example.com")))
                        .endpoints()))
                .containsExactly("a.prod.example.com:1");
    }

    @Test
    void aSettingThatCannotWorkIsRefusedWithAdvice() {
        ServiceSpec api = Rig.spec("srv://_api._tcp.example.com");

        assertThat(rig.failure(api.withAllowedDomains(List.of("*.example.com"))))
                .contains("allowed-domains", "all names below it");
        assertThat(rig.failure(api.withServerName("https://api.example.com")))
                .contains("server-name", "without a scheme");
        assertThat(rig.failure(Rig.spec("dns://a.example.com:1").withAllowedDomains(List.of("example.com"))))
                .contains("allowed-domains does not apply");
        assertThat(rig.failure(Rig.spec("mongodb+srv://db.example.com").withServerName("db")))
                .contains("server-name does not apply");
    }
}
