package io.github.dnsdiscovery.spring.autoconfigure;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.dnsdiscovery.EndpointChange;
import io.github.dnsdiscovery.internal.starter.ManagedService;
import io.github.dnsdiscovery.spring.internal.runtime.ManagedServices;
import io.github.dnsdiscovery.spring.internal.runtime.OutdatedProperties;
import io.github.dnsdiscovery.spring.testing.LiveZone;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.springframework.beans.factory.annotation.Value;
import org.springframework.boot.autoconfigure.AutoConfigurations;
import org.springframework.boot.autoconfigure.context.ConfigurationPropertiesAutoConfiguration;
import org.springframework.boot.autoconfigure.context.PropertyPlaceholderAutoConfiguration;
import org.springframework.boot.context.properties.ConfigurationProperties;
import org.springframework.boot.context.properties.EnableConfigurationProperties;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;
import org.springframework.cloud.autoconfigure.ConfigurationPropertiesRebinderAutoConfiguration;
import org.springframework.cloud.autoconfigure.RefreshAutoConfiguration;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.context.event.EventListener;
import org.springframework.core.env.Environment;

@ExtendWith(OutputCaptureExtension.class)
class OutdatedPropertiesTest {

    private static final String WARNING = "keeps its old value";
    private static final String[] ORIGINAL = {"api SRV 0 0 81 a", "api SRV 1 0 82 b"};

    @AutoClose
    final LiveZone zone = new LiveZone(ORIGINAL);

    final ApplicationContextRunner runner = zone.runner(PropertyPlaceholderAutoConfiguration.class)
            .withUserConfiguration(Changes.class)
            .withPropertyValues(
                    "discovery.services.api.uri=http+srv://app:s3cret@api.example.com",
                    "base=${discovered.api.uri}",
                    "shop.api-url=${base}/v1",
                    "mutable.host=${discovered.api.host}",
                    "unused.host=${discovered.api.host}");

    static class Changes {
        final BlockingQueue<EndpointChange> published = new LinkedBlockingQueue<>();

        @EventListener
        void on(EndpointChange change) {
            published.add(change);
        }
    }

    @ConfigurationProperties("shop")
    record Shop(String apiUrl) {}

    @ConfigurationProperties("mutable")
    public static class Mutable {
        String host;

        public void setHost(String host) {
            this.host = host;
        }
    }

    @EnableConfigurationProperties(Shop.class)
    static class ShopConfiguration {}

    @EnableConfigurationProperties(Mutable.class)
    static class MutableConfiguration {}

    static class FieldClient {
        @Value("${shop.api-url:http://app:s3cret@localhost}")
        String url;
    }

    @Configuration(proxyBeanMethods = false)
    static class Factories {
        @Bean
        StringBuilder fromParameter(@Value("${base}") String url, FieldClient dependency) {
            return new StringBuilder(url);
        }

        @Bean
        StringBuilder fromEnvironment(Environment environment) {
            return new StringBuilder(environment.getRequiredProperty("unused.host"));
        }
    }

    /** Publishes the records, and returns what is outdated once the application's listeners have run. */
    private List<String> outdatedAfter(ConfigurableApplicationContext context, String... records)
            throws InterruptedException {
        zone.publish(records);
        ManagedService service = context.getBean(ManagedServices.class).find("api");
        service.service().refresh().join();
        assertThat(context.getBean(Changes.class).published.poll(30, TimeUnit.SECONDS))
                .isNotNull();
        return OutdatedProperties.of(context.getEnvironment()).find(service).stream()
                .map(entry -> entry.property() + " in " + entry.bean().replaceFirst("-.*", ""))
                .toList();
    }

    @Test
    void aBoundPropertyIsReportedOnceByItsOwnKeyUntilItsValueReturns(CapturedOutput output) {
        runner.withUserConfiguration(ShopConfiguration.class).run(context -> {
            assertThat(outdatedAfter(context, "api SRV 0 0 83 c")).containsExactly("shop.api-url in shop");
            assertThat(outdatedAfter(context, "api SRV 0 0 84 d")).containsExactly("shop.api-url in shop");
            assertThat(outdatedAfter(context, ORIGINAL)).isEmpty();
        });
        assertThat(output.getAll())
                .containsOnlyOnce(WARNING)
                .contains("Service api has changed in DNS, but the property shop.api-url")
                .doesNotContain("s3cret");
    }

    @Test
    void valuesAndReadsInBeanMethodsAreReportedWithTheirBean(CapturedOutput output) {
        runner.withBean("field", FieldClient.class)
                .withUserConfiguration(Factories.class)
                .run(context -> assertThat(outdatedAfter(context, "api SRV 0 0 83 c"))
                        .containsExactly(
                                "shop.api-url in field",
                                "discovered.api.host in fromEnvironment",
                                "base in fromParameter"));
        assertThat(output.getAll()).contains("the bean 'fromParameter'").doesNotContain("s3cret");
    }

    @Test
    void aReadAfterStartUpIsNotReported(CapturedOutput output) {
        runner.run(context -> {
            assertThat(context.getEnvironment().getProperty("unused.host")).isEqualTo("a.example.com");
            assertThat(outdatedAfter(context, "api SRV 0 0 83 c")).isEmpty();
        });
        assertThat(output.getAll()).doesNotContain(WARNING);
    }

    @Test
    void aBeanThatSpringCloudRebindsIsNotReportedButARecordIs(CapturedOutput output) {
        runner.withConfiguration(AutoConfigurations.of(
                        ConfigurationPropertiesAutoConfiguration.class,
                        RefreshAutoConfiguration.class,
                        ConfigurationPropertiesRebinderAutoConfiguration.class,
                        DiscoveryCloudAutoConfiguration.class))
                .withUserConfiguration(MutableConfiguration.class, ShopConfiguration.class)
                .run(context -> {
                    assertThat(outdatedAfter(context, "api SRV 0 0 83 c")).containsExactly("shop.api-url in shop");
                    assertThat(context.getBean(Mutable.class).host).isEqualTo("c.example.com");
                    assertThat(outdatedAfter(context, ORIGINAL)).isEmpty();
                });
        assertThat(output.getAll()).containsOnlyOnce(WARNING).doesNotContain("mutable.host");
    }

    @Test
    void aUriThatListsEveryHostIsOutdatedOnlyByOtherHosts() {
        zone.publish("_mongodb._tcp.db SRV 0 0 1 a", "_mongodb._tcp.db SRV 1 0 1 b");
        runner.withPropertyValues(
                        "discovery.services.api.uri=mongodb+srv://db.example.com", "shop.api-url=${discovered.api.uri}")
                .withUserConfiguration(ShopConfiguration.class)
                .run(context -> {
                    assertThat(outdatedAfter(context, "_mongodb._tcp.db SRV 0 0 1 a", "_mongodb._tcp.db SRV 1 0 1 c"))
                            .hasSize(1);
                    assertThat(outdatedAfter(context, "_mongodb._tcp.db SRV 1 0 1 a", "_mongodb._tcp.db SRV 0 0 1 b"))
                            .isEmpty();
                });
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            host              | api SRV 1 0 81 a; api SRV 0 0 82 b                   | false
            host              | api SRV 0 0 99 a                                     | false
            host              | api SRV 0 0 82 b                                     | true
            host              | api SRV 0 0 0 .                                      | false
            port              | api SRV 1 0 81 a; api SRV 0 0 82 b                   | false
            port              | api SRV 0 0 81 c                                     | false
            port              | api SRV 1 0 99 a; api SRV 0 0 81 b                   | true
            uri               | api SRV 1 0 81 a; api SRV 0 0 83 c                   | false
            uri               | api SRV 0 0 99 a                                     | true
            hosts             | api SRV 1 0 81 a; api SRV 0 0 82 b                   | false
            hosts             | api SRV 0 0 81 a; api SRV 1 0 82 b; api SRV 2 0 83 c | true
            count             | api SRV 0 0 81 a                                     | true
            endpoints[1].host | api SRV 1 0 81 a; api SRV 0 0 82 b                   | false
            endpoints[1].host | api SRV 0 0 81 a                                     | true
            """)
    void onlyAValueThatDnsContradictsIsOutdated(String key, String records, boolean outdated) {
        runner.withPropertyValues("mutable.host=${discovered.api." + key + "}")
                .withUserConfiguration(MutableConfiguration.class)
                .run(context ->
                        assertThat(outdatedAfter(context, records.split("; "))).hasSize(outdated ? 1 : 0));
    }
}
