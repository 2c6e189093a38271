package io.github.dnsdiscovery.spring.autoconfigure;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.github.dnsdiscovery.DiscoveredEndpoint;
import io.github.dnsdiscovery.DiscoveredService;
import io.github.dnsdiscovery.EndpointChange;
import io.github.dnsdiscovery.spring.Discovered;
import io.github.dnsdiscovery.spring.DiscoveredServices;
import io.github.dnsdiscovery.spring.testing.LiveZone;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.springframework.beans.factory.annotation.Value;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.boot.test.context.FilteredClassLoader;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.context.event.EventListener;
import org.springframework.core.env.ConfigurableEnvironment;
import org.springframework.core.env.EnumerablePropertySource;
import org.springframework.core.env.SystemEnvironmentPropertySource;

class DiscoveryAutoConfigurationTest {

    private static final String API = "discovery.services.my-api.uri=srv://_api._tcp.example.com";

    @AutoClose
    final LiveZone zone = new LiveZone(
            "_api._tcp SRV 1 5 81 a",
            "_api._tcp SRV 2 0 82 b",
            "_mongodb._tcp.db SRV 0 0 1 a",
            "db TXT \"authSource=#{6*7}&replicaSet=${user.home}\"");

    final ApplicationContextRunner runner = zone.runner().withPropertyValues(API);

    static class Client {
        final BlockingQueue<EndpointChange> events = new LinkedBlockingQueue<>();
        final DiscoveredService service;
        final String hosts;

        Client(@Discovered("my-api") DiscoveredService service, @Value("${discovered.my-api.hosts}") String hosts) {
            this.service = service;
            this.hosts = hosts;
        }

        @EventListener
        void on(EndpointChange change) {
            events.add(change);
        }
    }

    record Bound(List<Entry> endpoints) {
        record Entry(String host, int port, int priority, int weight, URI uri) {}
    }

    @Test
    void servicesBecomePropertiesAndBeans() {
        runner.withPropertyValues(
                        "discovery.services.other.uri=srv://_mongodb._tcp.db.example.com",
                        "discovery.services.other.allowed-domains=example.com")
                .withUserConfiguration(Client.class)
                .run(context -> {
                    Client client = context.getBean(Client.class);
                    assertThat(client.hosts).isEqualTo("a.example.com:81,b.example.com:82");
                    assertThat(client.service)
                            .isSameAs(context.getBean(DiscoveredServices.class).get("myApi"));
                    assertThat(context.getBean(DiscoveredServices.class).all()).containsOnlyKeys("my-api", "other");
                    assertThat(Binder.get(context.getEnvironment())
                                    .bind("discovered.my-api", Bound.class)
                                    .get()
                                    .endpoints())
                            .hasSize(2)
                            .startsWith(
                                    new Bound.Entry("a.example.com", 81, 1, 5, URI.create("tcp://a.example.com:81")));
                });
    }

    @Test
    void propertiesFollowTheZoneWithOneEventPerChange() {
        runner.withUserConfiguration(Client.class).run(context -> {
            Client client = context.getBean(Client.class);
            client.service.refresh().join();
            zone.publish("_api._tcp SRV 2 0 82 b");
            client.service.refresh().join();
            assertThat(client.events.poll(30, TimeUnit.SECONDS).removed())
                    .extracting(DiscoveredEndpoint::port)
                    .containsExactly(81);
            assertThat(client.events).isEmpty();
            assertThat(context.getEnvironment().getProperty("discovered.my-api.host"))
                    .isEqualTo("b.example.com");
            assertThat(context.getEnvironment().getProperty("discovered.my-api.endpoints[1].host"))
                    .isNull();
        });
    }

    private static String[] propertyNames(ConfigurableEnvironment environment) {
        return ((EnumerablePropertySource<?>) environment.getPropertySources().get("discoveredEndpoints"))
                .getPropertyNames();
    }

    @Test
    void theSameArrayOfPropertyNamesIsReturnedUntilTheNamesChange() {
        runner.withUserConfiguration(Client.class).run(context -> {
            Client client = context.getBean(Client.class);
            String[] before = propertyNames(context.getEnvironment());
            assertThat(before)
                    .contains("discovered.my-api.endpoints[1].host")
                    .isSameAs(propertyNames(context.getEnvironment()));

            zone.publish("_api._tcp SRV 1 5 91 a", "_api._tcp SRV 2 0 82 b");
            client.service.refresh().join();

            assertThat(client.events.poll(30, TimeUnit.SECONDS)).isNotNull();
            assertThat(propertyNames(context.getEnvironment())).isSameAs(before);

            zone.publish("_api._tcp SRV 2 0 82 b");
            client.service.refresh().join();

            assertThat(client.events.poll(30, TimeUnit.SECONDS)).isNotNull();
            assertThat(propertyNames(context.getEnvironment()))
                    .contains("discovered.my-api.endpoints[0].host")
                    .doesNotContain("discovered.my-api.endpoints[1].host");
        });
    }

    @Test
    void bindingSeesNewKeysWhileAListenerHoldsUpTheEvents() {
        runner.run(context -> {
            DiscoveredService service = context.getBean(DiscoveredService.class);
            CompletableFuture<EndpointChange> blocked = new CompletableFuture<>();
            CompletableFuture<Boolean> released = new CompletableFuture<>();
            service.addListener(change -> {
                blocked.complete(change);
                released.join();
            });
            try {
                zone.publish("_api._tcp SRV 2 0 82 b");
                service.refresh().join();
                blocked.get(30, TimeUnit.SECONDS);
                assertThat(propertyNames(context.getEnvironment()))
                        .doesNotContain("discovered.my-api.endpoints[1].host");

                zone.publish("_api._tcp SRV 2 0 82 b", "_api._tcp SRV 3 0 83 c");
                service.refresh().join();

                assertThat(Binder.get(context.getEnvironment())
                                .bind("discovered.my-api", Bound.class)
                                .get()
                                .endpoints())
                        .hasSize(2);
                assertThat(propertyNames(context.getEnvironment())).contains("discovered.my-api.endpoints[1].host");
            } finally {
                released.complete(true);
            }
        });
    }

    @Test
    void refreshingStopsAndStartsWithTheContext() {
        runner.withUserConfiguration(Client.class).run(context -> {
            Client client = context.getBean(Client.class);
            context.stop();
            zone.publish("_api._tcp SRV 2 0 82 b");
            assertThat(client.service.refresh().join().nextRefresh()).isEmpty();
            assertThat(client.events).isEmpty();
            context.start();
            assertThat(client.service.refresh().join().nextRefresh()).isPresent();
            assertThat(client.events.poll(30, TimeUnit.SECONDS)).isNotNull();
            context.close();
            assertThatThrownBy(client.service.refresh()::join).hasMessageContaining("closed");
        });
    }

    @Test
    void theApplicationsOwnValueWins() {
        runner.withPropertyValues("discovered.my-api.host=mine")
                .run(context -> assertThat(context.getEnvironment().getProperty("discovered.my-api.host"))
                        .isEqualTo("mine"));
    }

    @Test
    void noPropertyHoldsAnExpression() {
        runner.withPropertyValues("discovery.services.db.uri=mongodb+srv://db.example.com")
                .run(context -> {
                    assertThat(context.getEnvironment().getProperty("discovered.db.attributes.authSource"))
                            .isNull();
                    assertThat(context.getEnvironment().getProperty("discovered.db.attributes.replicaSet"))
                            .isNull();
                    assertThat(context.getEnvironment().getProperty("discovered.db.uri"))
                            .contains("authSource=%23%7B6%2A7%7D&replicaSet=%24%7Buser.home%7D");
                    assertThat(context.getBean(DiscoveredServices.class)
                                    .get("db")
                                    .select()
                                    .attributes())
                            .containsEntry("authSource", "#{6*7}");
                });
    }

    @Test
    void anOptionalServiceMayBeMissing() {
        zone.publish();
        runner.withPropertyValues("discovery.services.my-api.optional=true").run(context -> {
            assertThat(context.getEnvironment().getProperty("discovered.my-api.count"))
                    .isEqualTo("0");
            assertThat(context.getEnvironment().getProperty("discovered.my-api.host"))
                    .isNull();
        });
    }

    @Test
    void nothingHappensWithoutAServiceOrWhenDisabled() {
        for (ApplicationContextRunner idle :
                List.of(zone.runner(), runner.withPropertyValues("discovery.enabled=false"))) {
            idle.run(context -> {
                assertThat(context).doesNotHaveBean(DiscoveredServices.class);
                assertThat(context.getEnvironment().getPropertySources().contains("discoveredEndpoints"))
                        .isFalse();
            });
        }
        assertThat(zone.queries).hasValue(0);
    }

    @Test
    void itWorksWithoutTheActuator() {
        zone.runner(DiscoveryActuatorAutoConfiguration.class)
                .withPropertyValues(API)
                .withClassLoader(new FilteredClassLoader("org.springframework.boot.actuate", "io.micrometer"))
                .run(context -> assertThat(context)
                        .hasSingleBean(DiscoveredServices.class)
                        .doesNotHaveBean("dnsDiscoveryHealthIndicator"));
    }

    @Test
    void environmentVariablesOverrideSettingsAndUnrelatedOnesAreIgnored() {
        Map<String, Object> variables = Map.of(
                "DISCOVERY_SERVICES_MYAPI_PORT",
                "9",
                "DISCOVERY_DNS_TCP_ONLY",
                "true",
                "DISCOVERY_SERVICE_HOST",
                "192.0.2.1");
        new ApplicationContextRunner()
                .withInitializer(context -> context.getEnvironment()
                        .getPropertySources()
                        .addFirst(new SystemEnvironmentPropertySource("systemEnvironment", variables)))
                .withInitializer(new DiscoveryInitializer())
                .withPropertyValues(zone.settings())
                .withPropertyValues(API)
                .run(context -> assertThat(context.getEnvironment().getProperty("discovered.my-api.port"))
                        .isEqualTo("9"));
    }

    @Test
    void anEmbeddedZoneTakesThePlaceOfTheSharedServers(@TempDir Path folder) throws IOException {
        Path file = Files.writeString(folder.resolve("example.com.zone"), "_api._tcp SRV 0 0 7 embedded");
        for (String location : List.of(file.toString(), "file:" + folder + "/*.zone")) {
            runner.withPropertyValues("discovery.embedded.zones=" + location)
                    .run(context -> assertThat(context.getEnvironment().getProperty("discovered.my-api.hosts"))
                            .isEqualTo("embedded.example.com:7"));
        }
        assertThat(zone.queries).hasValue(0);
    }
}
