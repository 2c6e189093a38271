package io.github.dnsdiscovery.spring.internal.config;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.dnsdiscovery.spring.autoconfigure.DiscoveryInitializer;
import io.github.dnsdiscovery.spring.internal.runtime.ManagedServices;
import io.github.dnsdiscovery.spring.testing.LiveZone;
import java.time.Duration;
import java.util.Map;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;
import org.springframework.core.env.MapPropertySource;

@ExtendWith(OutputCaptureExtension.class)
class HandWrittenValuesTest {
    @AutoClose
    final LiveZone zone = new LiveZone("_api._tcp SRV 0 0 81 a");

    final ApplicationContextRunner runner =
            zone.runner().withPropertyValues("discovery.services.api.uri=srv://_api._tcp.example.com");

    @Test
    void aDurationWithNoUnitIsMillisecondsAndSaysSo(CapturedOutput output) {
        runner.withPropertyValues(
                        "discovery.services.api.max-stale=${AGE:3600}",
                        "discovery.services.api.remove-after=0",
                        "discovery.snapshot.wait=2s")
                .run(context -> assertThat(context.getBean(ManagedServices.class)
                                .find("api")
                                .spec()
                                .maxStale())
                        .contains(Duration.ofMillis(3600)));
        assertThat(output.getAll())
                .contains("discovery.services.api.max-stale is 3600", "3600s")
                .containsOnlyOnce("no unit");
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
    void withDnsOffARequiredServiceStartsEmptyAndAnotherCanStillAsk() {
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
