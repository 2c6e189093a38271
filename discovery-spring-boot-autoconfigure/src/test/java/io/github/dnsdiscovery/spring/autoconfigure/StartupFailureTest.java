package io.github.dnsdiscovery.spring.autoconfigure;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.github.dnsdiscovery.DiscoveredService;
import io.github.dnsdiscovery.DiscoveryException;
import io.github.dnsdiscovery.spring.Discovered;
import io.github.dnsdiscovery.spring.testing.LiveZone;
import java.nio.file.Path;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.beans.factory.BeanCreationException;
import org.springframework.beans.factory.UnsatisfiedDependencyException;
import org.springframework.beans.factory.annotation.Value;
import org.springframework.boot.Banner;
import org.springframework.boot.WebApplicationType;
import org.springframework.boot.autoconfigure.ImportAutoConfiguration;
import org.springframework.boot.autoconfigure.condition.ConditionalOnProperty;
import org.springframework.boot.autoconfigure.context.PropertyPlaceholderAutoConfiguration;
import org.springframework.boot.builder.SpringApplicationBuilder;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;

@ExtendWith(OutputCaptureExtension.class)
class StartupFailureTest {

    @AutoClose
    final LiveZone zone = new LiveZone("_api._tcp SRV 0 0 81 a");

    @Configuration(proxyBeanMethods = false)
    @ImportAutoConfiguration({DiscoveryAutoConfiguration.class, PropertyPlaceholderAutoConfiguration.class})
    static class App {
        @Bean
        @ConditionalOnProperty("misplace")
        String hosts(@Value("${discovery.orders.hosts}") String hosts) {
            return hosts;
        }

        @Bean
        @ConditionalOnProperty("misspell")
        String client(@Discovered("ordres") DiscoveredService service) {
            return service.name();
        }
    }

    @Test
    void aBeansMisspeltPlaceholderNamesTheRightOne(CapturedOutput output) {
        assertThatThrownBy(() -> start("misplace=true")).isInstanceOf(BeanCreationException.class);
        assertThat(output.getAll()).contains("APPLICATION FAILED TO START", "write ${discovered.orders.hosts}");
    }

    @Test
    void aDiscoveredHostWithoutAnyServiceNamesTheMissingSetting() {
        new ApplicationContextRunner()
                .withInitializer(new DiscoveryInitializer())
                .withPropertyValues("spring.datasource.url=jdbc:postgresql://db.discovered/shop")
                .run(context -> assertThat(context)
                        .getFailure()
                        .hasMessageContainingAll("set discovery.services.db.uri", "Declared services: none"));
    }

    @Test
    void recordsWithPortZeroNameTheSettingThatGivesAPort() {
        zone.publish("_api._tcp SRV 0 0 0 a");
        assertThatThrownBy(this::start).hasMessageContaining("Set discovery.services.orders.port");
    }

    private ConfigurableApplicationContext start(String... settings) {
        return new SpringApplicationBuilder(App.class)
                .web(WebApplicationType.NONE)
                .bannerMode(Banner.Mode.OFF)
                .properties(zone.settings())
                .properties("discovery.services.orders.uri=srv://_api._tcp.example.com")
                .properties(settings)
                .run();
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            discovery.services.b.uri=mongodb+srv://app:p@s3cret@db.example.com   | Percent-encode
            discovery.services.b.uri=mongodb+srv://app:${UNSET}@db.example.com   | placeholder
            discovery.services.b=mongodb+srv://app:s3cret@db.example.com         | Did you mean discovery.services.b.uri?
            discovery.services.b.uri=srv://https://app:s3cret@db.example.com     | two schemes
            discovery.services.orders.retry=true                                 | orders.retry to none or safe
            discovery.services.b.url=mongodb+srv://app:s3cret@db.example.com     | discovery.services.b.url is unknown
            discovery.services.b.optional=true                                   | Set discovery.services.b.uri
            discovery.services.b.port=                                           | Set discovery.services.b.uri
            discovery.services[a.b].uri=srv://x                                  | letters, digits and dashes
            discovery.service.b.uri=srv://x                                      | services.NAME.uri
            discovery.dns.server=127.0.0.1                                       | dns.servers
            discovery.services.orders.dns.tcp=true                               | dns.tcp-only
            discovery.services.orders.min-refresh=s3cret                         | a duration such as
            discovery.dns.timeout=5                                              | has no unit
            discovery.embedded.zones=classpath:missing.zone                      | missing.zone
            discovery.embedded.zones=classpath:broken.zone                       | line 2
            app.host=${discovered.ordres.host}                                   | ordres, which is not declared
            app.host=${discovered.orders.hots}                                   | no such key
            """)
    void badSettingsStopStartUpBeforeAnyQuery(String setting, String hint, CapturedOutput output) {
        assertThatThrownBy(() -> start(setting))
                .isInstanceOf(DiscoveryException.class)
                .hasMessageContaining(hint)
                .hasMessageContaining("Declared services:");
        assertThat(output.getAll())
                .contains("APPLICATION FAILED TO START", hint)
                .doesNotContain("s3cret");
        assertThat(zone.queries).hasValue(0);
    }

    @Test
    void allFailingServicesAreInOneReportAndNoThreadIsLeft(CapturedOutput output) {
        assertThatThrownBy(() -> start(
                        "discovery.services.one.uri=mongodb+srv://app:s3cret@one.example.com",
                        "discovery.services.two.uri=srv://two.example.net"))
                .hasMessageContainingAll(
                        "service one", "_mongodb._tcp.one.example.com", "NXDOMAIN", "service two", "REFUSED");
        assertThat(output.getAll())
                .contains("discovery.services.one.optional: true")
                .doesNotContain("s3cret");
        assertThat(Thread.getAllStackTraces().keySet())
                .noneMatch(thread -> thread.getName().startsWith("dns-discovery"));
    }

    @Test
    void theReportOfAMissingServiceShowsItsQueriesAndTheirAnswers(CapturedOutput output) {
        zone.publish("_api._tcp SRV 0 0 81 api.example.net.");
        assertThatThrownBy(this::start).isInstanceOf(DiscoveryException.class);
        assertThat(output.getAll())
                .containsSubsequence(
                        "Description:",
                        "Queries",
                        "SRV _api._tcp.example.com: NOERROR from 127.0.0.1:",
                        "SRV 0 0 81 api.example.net.",
                        "Rejected",
                        "allowed-domains",
                        "Action:");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            discovery.services.b.optional=true             | Set discovery.services.b.uri to a URI
            discovery.services.b.uri=nope://b.example.com  | Correct the settings under discovery.services.b,
            discovery.services.orders.retry=true           | Set discovery.services.orders.retry to none or safe
            discovery.dns.timeout=5                        | Add a unit to discovery.dns.timeout
            discovery.dns.server=127.0.0.1                 | Rename or remove discovery.dns.server
            discovery.embedded.zones=classpath:broken.zone | Correct the zone file
            app.host=${discovered.orders.hots}             | Correct the placeholder in app.host
            spring.mail.host=orders.discovered             | Remove orders.discovered from spring.mail.host
            """)
    void theActionFitsTheMistake(String setting, String action, CapturedOutput output) {
        assertThatThrownBy(() -> start(setting)).isInstanceOf(DiscoveryException.class);
        assertThat(output.getAll().split("Action:", 2)[1].strip()).startsWith(action);
    }

    @Test
    void aPlaceholderWithADefaultOrAnOverrideIsAccepted() {
        try (ConfigurableApplicationContext context = start(
                "a=${discovered.nope.host:localhost}",
                "b=${a:${discovered.nope.host}}",
                "c=${discovered.orders.port}",
                "discovered.orders.port=1")) {
            assertThat(context.getEnvironment().resolvePlaceholders("${a} ${b} ${c}"))
                    .isEqualTo("localhost localhost 1");
        }
    }

    @Test
    void injectingAnUndeclaredServiceNamesTheDeclaredOnes(CapturedOutput output) {
        assertThatThrownBy(() -> start("misspell=true")).isInstanceOf(UnsatisfiedDependencyException.class);
        assertThat(output.getAll()).contains("@Discovered(\"ordres\")", "Declared services: orders");
        assertThat(Thread.getAllStackTraces().keySet())
                .noneMatch(thread -> thread.getName().startsWith("dns-discovery"));
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "discovery.embedded=",
                "discovery.services=",
                "discovery.snapshot.directory=",
                "discovery.embedded.zones="
            })
    void anEmptyGroupOrValueIsAccepted(String setting) {
        try (ConfigurableApplicationContext context = start(setting)) {
            assertThat(context.getEnvironment().getProperty("discovered.orders.port"))
                    .isEqualTo("81");
        }
        new ApplicationContextRunner()
                .withInitializer(new DiscoveryInitializer())
                .withPropertyValues(setting)
                .run(idle -> assertThat(idle).hasNotFailed());
    }

    @Test
    void aSilentNameServerIsToBeRestoredAndASnapshotDirectoryThatIsSetIsNotAdvised(@TempDir Path snapshots) {
        zone.hold();
        assertThatThrownBy(() -> start("discovery.dns.timeout=300ms", "discovery.snapshot.directory=" + snapshots))
                .hasMessageContainingAll("Restore the name server", "No usable snapshot was found")
                .hasMessageNotContainingAny("Correct the DNS records", "discovery.snapshot.directory: ");
    }

    @Test
    void aMissingRecordIsToBeCorrected() {
        zone.publish();
        assertThatThrownBy(this::start)
                .hasMessageContainingAll("Correct the DNS records", "discovery.snapshot.directory: ")
                .hasMessageNotContainingAny("Restore the name server", "No usable snapshot");
    }

    @ParameterizedTest
    @CsvSource({"${discovered.orders.hots}", "${discovery.orders.host}"})
    void aMistakeOnTheCommandLineIsReportedOnlyUnderItsOwnKey(String value) {
        zone.runner()
                .withSystemProperties("sun.java.command=shop.jar --app.url=" + value)
                .withPropertyValues("discovery.services.orders.uri=srv://_api._tcp.example.com", "app.url=" + value)
                .run(context -> assertThat(context)
                        .getFailure()
                        .hasMessageContaining("app.url")
                        .hasMessageNotContaining("sun.java.command"));
    }
}
