package io.github.dnsdiscovery.spring.autoconfigure;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.dnsdiscovery.DiscoveredService;
import io.github.dnsdiscovery.spring.Discovered;
import io.github.dnsdiscovery.spring.DiscoveredServices;
import io.github.dnsdiscovery.spring.internal.routing.ServiceLookup;
import io.github.dnsdiscovery.spring.testing.LiveZone;
import java.io.IOException;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.AutoConfigurations;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.boot.autoconfigure.context.MessageSourceAutoConfiguration;
import org.springframework.boot.autoconfigure.mongo.MongoAutoConfiguration;
import org.springframework.boot.autoconfigure.mongo.MongoReactiveAutoConfiguration;
import org.springframework.boot.context.annotation.ImportCandidates;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.context.annotation.Configuration;
import org.springframework.context.support.DelegatingMessageSource;
import org.springframework.context.support.ReloadableResourceBundleMessageSource;
import org.springframework.core.env.StandardEnvironment;
import org.springframework.core.env.SystemEnvironmentPropertySource;

/** The starter ignores the application's own keys, variables and message bundles, and refuses only what cannot work. */
class CoexistenceTest {
    private static final String API = "srv://_api._tcp.example.com";

    @AutoClose
    final LiveZone zone = new LiveZone("_api._tcp SRV 0 0 81 a", "a A 192.0.2.1");

    record Client(@Discovered("my-api") DiscoveredService service) {}

    private ApplicationContextRunner withVariables(Map<String, Object> variables) {
        return new ApplicationContextRunner()
                .withInitializer(context -> context.getEnvironment()
                        .getPropertySources()
                        .addFirst(new SystemEnvironmentPropertySource(
                                StandardEnvironment.SYSTEM_ENVIRONMENT_PROPERTY_SOURCE_NAME, variables)))
                .withInitializer(new DiscoveryInitializer())
                .withConfiguration(AutoConfigurations.of(DiscoveryAutoConfiguration.class))
                .withPropertyValues(zone.settings());
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "discovery.url=http://eureka:8761",
                "discovery.client.enabled=true",
                "discovery.service.url=http://x",
                "discovery.services=a,b",
                "discovery.services[0]=a",
                "discovery.services.billing=http://billing",
                "discovery.services.billing.base-path=/v1",
                "discovery.cloud.region=eu",
                "discovery.dns=on"
            })
    void anApplicationsOwnKeyUnderDiscoveryIsIgnored(String key) {
        zone.runner()
                .withPropertyValues(key)
                .run(context -> assertThat(context).hasNotFailed().doesNotHaveBean(DiscoveredServices.class));
        zone.runner()
                .withPropertyValues(key, "discovery.services.api.uri=" + API)
                .run(context -> assertThat(
                                context.getBean(DiscoveredServices.class).all())
                        .containsOnlyKeys("api"));
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            discovery.dns.timeuot=1s                                | Did you mean discovery.dns.timeout?
            discovery.snapshot.dir=x                                | Did you mean discovery.snapshot.directory?
            discovery.orders.uri=srv://x                            | services.NAME.uri
            discovery.services.api.colour=red                       | is unknown
            discovery.services.api.uri=pg+srv://u:ENC(a/b)@x        | still encrypted
            discovery.services.api.uri={cipher}00ff                 | still encrypted
            spring.cloud.config.uri=${discovered.api.uri}           | before any service is discovered
            spring.cloud.config.uri[0]=http://api.discovered/       | before any service is discovered
            """)
    void aSettingThatCannotWorkIsRefusedWithTheReason(String setting, String reason) {
        zone.runner()
                .withPropertyValues(
                        "discovery.services.api.uri=" + API, "spring.config.import=optional:configserver:", setting)
                .run(context -> assertThat(context).getFailure().hasMessageContaining(reason));
    }

    @ParameterizedTest
    @ValueSource(strings = {"MYAPI", "MY_API"})
    void aServiceDeclaredByVariablesMatchesItsDashedNameAndGetsAllItsSettings(String name) {
        String prefix = "DISCOVERY_SERVICES_" + name;
        withVariables(Map.of(
                        prefix + "_URI",
                        API,
                        prefix + "_RESOLVE_ADDRESSES",
                        "true",
                        prefix + "_DNS_ADDRESS_TYPES_0",
                        "ipv4"))
                .withBean(Client.class)
                .run(context -> {
                    DiscoveredService service = context.getBean(Client.class).service();
                    assertThat(service.select().host()).isEqualTo("192.0.2.1");
                    assertThat(context.getBean(ServiceLookup.class).forHost("My-Api"))
                            .containsSame(service);
                    assertThat(zone.queries).hasValue(1);
                });
    }

    @Test
    void aServiceDeclaredInAFileMatchesNoHostWithOtherDashes() {
        withVariables(Map.of("DISCOVERY_SERVICES_MY_API_PORT", "9"))
                .withPropertyValues("discovery.services.myapi.uri=" + API)
                .run(context -> {
                    ServiceLookup services = context.getBean(ServiceLookup.class);
                    assertThat(services.forHost("MyApi").orElseThrow().select().port())
                            .isEqualTo(9);
                    assertThat(services.forHost("my-api")).isEmpty();
                });
    }

    @Test
    void aMisspeltVariableIsRefusedWithTheRightSpellingAndKubernetesLinksAreNot() {
        withVariables(Map.of("DISCOVERY_SERVICES_MY_API_URL", "http://x"))
                .run(context -> assertThat(context)
                        .getFailure()
                        .hasMessageContaining("Did you mean DISCOVERY_SERVICES_MYAPI_URI?"));
        withVariables(Map.of(
                        "DISCOVERY_SERVICES_SERVICE_HOST",
                        "192.0.2.1",
                        "DISCOVERY_SERVICES_SERVICE_PORT",
                        "80",
                        "DISCOVERY_SERVICES_PORT_80_TCP_PORT",
                        "80",
                        "DISCOVERY_MONGODB_SERVICE_HOST",
                        "192.0.2.1"))
                .run(context -> assertThat(context).hasNotFailed().doesNotHaveBean(DiscoveredServices.class));
    }

    @Configuration(proxyBeanMethods = false)
    @EnableAutoConfiguration(exclude = {MongoAutoConfiguration.class, MongoReactiveAutoConfiguration.class})
    static class App {}

    static Stream<String> startersAutoConfigurations() {
        return ImportCandidates.load(AutoConfiguration.class, null).getCandidates().stream()
                .filter(name -> name.startsWith("io.github.dnsdiscovery"));
    }

    @ParameterizedTest
    @MethodSource("startersAutoConfigurations")
    void excludingOneAutoConfigurationBreaksNoOther(String excluded) {
        new ApplicationContextRunner()
                .withInitializer(new DiscoveryInitializer())
                .withUserConfiguration(App.class)
                .withPropertyValues(zone.settings())
                .withPropertyValues("discovery.services.api.uri=" + API, "spring.autoconfigure.exclude=" + excluded)
                .run(context -> assertThat(context).hasNotFailed().doesNotHaveBean(excluded));
    }

    @Test
    void dnsjavasMessageBundleIsNeverTakenForTheApplications(@TempDir Path module) throws IOException {
        ApplicationContextRunner runner = zone.runner(MessageSourceAutoConfiguration.class);
        runner.run(context -> assertThat(context.getBean("messageSource")).isInstanceOf(DelegatingMessageSource.class));

        Files.writeString(module.resolve("messages.properties"), "greeting=Hello");
        try (URLClassLoader later = new URLClassLoader(
                new URL[] {module.toUri().toURL()}, getClass().getClassLoader())) {
            ApplicationContextRunner reloading =
                    runner.withBean("messageSource", ReloadableResourceBundleMessageSource.class, () -> {
                        ReloadableResourceBundleMessageSource source = new ReloadableResourceBundleMessageSource();
                        source.setBasename("classpath:messages");
                        return source;
                    });
            for (ApplicationContextRunner each : List.of(runner, reloading)) {
                each.withClassLoader(later)
                        .run(context -> assertThat(context.getMessage("greeting", null, Locale.ENGLISH))
                                .isEqualTo("Hello"));
            }
        }
    }
}
