package io.github.dnsdiscovery.it;

import static java.util.Objects.requireNonNull;
import static org.assertj.core.api.Assertions.assertThat;

import io.github.dnsdiscovery.DiscoveredEndpoint;
import io.github.dnsdiscovery.DiscoveredService;
import io.github.dnsdiscovery.EndpointChange;
import io.github.dnsdiscovery.ServiceState;
import io.github.dnsdiscovery.spring.DiscoveredServices;
import java.nio.file.Path;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.springframework.boot.builder.SpringApplicationBuilder;
import org.springframework.context.ApplicationContext;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.annotation.Configuration;
import org.springframework.context.event.EventListener;
import org.testcontainers.junit.jupiter.Container;
import org.testcontainers.junit.jupiter.Testcontainers;

/** A Boot application against a name server that we did not write, on the real clock. */
@Testcontainers(disabledWithoutDocker = true)
class NsdTest {

    private static final String NODE = "ln1q28w39c3xvxpenee5tn945fth47lff9za6zh75a5sglsplkt00f9yf7lnfc.seed";

    @Container
    final NsdContainer nsd = new NsdContainer(
            "_api._tcp SRV 0 0 8081 a",
            "a A 192.0.2.1",
            "_ipp._tcp PTR second\\032floor._ipp._tcp",
            "second\\032floor._ipp._tcp SRV 0 0 631 printer",
            "second\\032floor._ipp._tcp TXT rp=ipp/print",
            "identity._openstack._tcp SRV 0 0 443 os",
            "identity._openstack._tcp TXT txtvers=1 path=/v3",
            "*.seed SRV 10 10 9735 " + NODE,
            "seed SRV 10 10 9735 " + NODE,
            NODE + " A 192.0.2.2");

    @TempDir
    Path snapshots;

    @Configuration(proxyBeanMethods = false)
    static class App {
        final BlockingQueue<EndpointChange> changes = new LinkedBlockingQueue<>();

        @EventListener
        void on(EndpointChange change) {
            changes.add(change);
        }
    }

    private ConfigurableApplicationContext start(String... arguments) {
        return new SpringApplicationBuilder(App.class, Application.WithoutDatabase.class)
                .properties(
                        "discovery.dns.servers=" + nsd.hostAndPort(),
                        "discovery.dns.timeout=2s",
                        "discovery.snapshot.directory=" + snapshots,
                        "discovery.services.api.uri=srv://_api._tcp.example.com.",
                        "discovery.services.api.min-refresh=200ms")
                .run(arguments);
    }

    private static EndpointChange nextChange(ApplicationContext context) throws InterruptedException {
        return requireNonNull(context.getBean(App.class).changes.poll(30, TimeUnit.SECONDS), "no change came");
    }

    @Test
    void theApplicationFollowsTheZoneByItselfAlsoWhenItOutgrowsUdp() throws InterruptedException {
        try (ConfigurableApplicationContext context = start()) {
            nsd.publish("_api._tcp SRV 0 0 8082 b");
            assertThat(nextChange(context).removed())
                    .extracting(DiscoveredEndpoint::port)
                    .containsExactly(8081);
            assertThat(context.getEnvironment().getProperty("discovered.api.hosts"))
                    .isEqualTo("b.example.com:8082");
            nsd.publish(IntStream.range(0, 150)
                    .mapToObj(i -> "_api._tcp SRV 0 0 80 host-" + i)
                    .toArray(String[]::new));
            assertThat(nextChange(context).current()).hasSize(150);
        }
    }

    /** MongoDB and XMPP have tests with their own servers. */
    @Test
    void eachSchemeBecomesProperties() {
        try (ConfigurableApplicationContext context = start(
                "--discovery.services.host.uri=dns://a.example.com.:1",
                "--discovery.services.printers.uri=dnssd://example.com/_ipp._tcp",
                "--discovery.services.identity.uri=openstack://example.com/identity",
                "--discovery.services.peers.uri=lightning://seed.example.com?addressTypes=ipv4")) {
            assertThat(Stream.of(
                            "host.hosts",
                            "printers.attributes.instance",
                            "printers.attributes.rp",
                            "identity.uri",
                            "peers.hosts"))
                    .map(key -> context.getEnvironment().getProperty("discovered." + key))
                    .containsExactly(
                            "192.0.2.1:1", "second floor", "ipp/print", "https://os.example.com/v3", "192.0.2.2:9735");
        }
    }

    @Test
    void itKeepsServingAndEvenRestartsAfterTheServerStops() {
        try (ConfigurableApplicationContext context = start()) {
            nsd.stop();
            DiscoveredService api = context.getBean(DiscoveredServices.class).get("api");
            // The first may join a lookup that began while the server was still up.
            api.refresh().join();
            assertThat(api.refresh().join().state()).isEqualTo(ServiceState.STALE);
            assertThat(context.getBean(App.class).changes).isEmpty();
        }
        try (ConfigurableApplicationContext context = start()) {
            assertThat(context.getEnvironment().getProperty("discovered.api.hosts"))
                    .isEqualTo("a.example.com:8081");
        }
    }
}
