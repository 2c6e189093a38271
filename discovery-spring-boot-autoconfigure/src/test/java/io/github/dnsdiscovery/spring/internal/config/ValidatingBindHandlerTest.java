package io.github.dnsdiscovery.spring.internal.config;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.dnsdiscovery.spring.autoconfigure.DiscoveryInitializer;
import io.github.dnsdiscovery.spring.testing.LiveZone;
import java.time.Duration;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.core.env.MapPropertySource;
import org.springframework.core.env.PropertySource;
import org.springframework.core.env.SystemEnvironmentPropertySource;
import org.springframework.mock.env.MockEnvironment;

class ValidatingBindHandlerTest {
    @AutoClose
    final LiveZone zone = new LiveZone("_api._tcp SRV 0 0 81 a");

    final ApplicationContextRunner runner =
            zone.runner().withPropertyValues("discovery.services.api.uri=srv://_api._tcp.example.com");

    static Stream<String> durationKeys() {
        return Stream.of(
                        durationKeys("services.api", DiscoveryProperties.Service.class),
                        durationKeys("services.api.dns", DiscoveryProperties.Dns.class),
                        durationKeys("dns", DiscoveryProperties.Dns.class),
                        durationKeys("snapshot", DiscoveryProperties.Snapshot.class))
                .flatMap(keys -> keys);
    }

    private static Stream<String> durationKeys(String prefix, Class<?> group) {
        return Stream.of(group.getRecordComponents())
                .filter(component -> component.getType() == Duration.class)
                .map(component -> "discovery." + prefix + "." + KnownKeys.keyOf(component));
    }

    @ParameterizedTest
    @MethodSource("durationKeys")
    void aDurationWithoutAUnitStopsStartUp(String key) {
        runner.withPropertyValues(key + "=3000")
                .run(context -> assertThat(context).getFailure().hasMessageContainingAll(key, "3000s", "3000ms"));
    }

    static Stream<PropertySource<?>> otherWaysToWriteANumber() {
        String key = "discovery.services.api.max-stale";
        return Stream.of(
                new MapPropertySource("yaml", Map.of(key, 3600)),
                new MapPropertySource("placeholder", Map.of(key, "${AGE:3600} ")),
                new SystemEnvironmentPropertySource(
                        "test-systemEnvironment", Map.of("DISCOVERY_SERVICES_API_MAX_STALE", "3600")));
    }

    @ParameterizedTest
    @MethodSource("otherWaysToWriteANumber")
    void aMissingUnitIsNoticedInAnyPropertySource(PropertySource<?> source) {
        new ApplicationContextRunner()
                .withPropertyValues(zone.settings())
                .withPropertyValues("discovery.services.api.uri=srv://_api._tcp.example.com")
                .withInitializer(
                        context -> context.getEnvironment().getPropertySources().addFirst(source))
                .withInitializer(new DiscoveryInitializer())
                .run(context -> assertThat(context)
                        .getFailure()
                        .hasMessageContaining("discovery.services.api.max-stale has no unit"));
    }

    @ParameterizedTest
    @CsvSource({"0, 0", "3600ms, 3600", "PT2S, 2000"})
    void zeroAndADurationWithAUnitAreAccepted(String written, long millis) {
        MockEnvironment environment = new MockEnvironment().withProperty("discovery.services.api.max-stale", written);

        assertThat(ServiceDeclarations.in(environment)
                        .bind()
                        .services()
                        .get("api")
                        .maxStale())
                .isEqualTo(Duration.ofMillis(millis));
    }

    @Test
    void straySpacesAndATrailingCommaAreIgnored() {
        new ApplicationContextRunner()
                .withInitializer(context -> context.getEnvironment()
                        .getPropertySources()
                        .addFirst(new MapPropertySource(
                                "file",
                                Map.of(
                                        "discovery.dns.timeout",
                                        "5s ",
                                        "discovery.dns.servers",
                                        zone.settings()[0].split("=", 2)[1] + ", ",
                                        "discovery.embedded.zones",
                                        " ",
                                        "discovery.services.api.uri",
                                        "srv://_api._tcp.example.com.",
                                        "discovery.services.api.port",
                                        " 9 "))))
                .withInitializer(new DiscoveryInitializer())
                .run(context -> assertThat(context.getEnvironment().getProperty("discovered.api.port"))
                        .isEqualTo("9"));
    }

    @Test
    void withDnsDisabledARequiredServiceStartsEmptyAndAnotherCanEnableIt() {
        runner.withPropertyValues(
                        "discovery.dns.enabled=false",
                        "discovery.services.on.uri=srv://_api._tcp.example.com",
                        "discovery.services.on.dns.enabled=true")
                .run(context -> assertThat(context.getEnvironment()
                                .resolvePlaceholders("${discovered.api.count} ${discovered.on.count}"))
                        .isEqualTo("0 1"));
        assertThat(zone.queries).hasValue(1);
    }
}
