package io.github.dnsdiscovery.spring.autoconfigure;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.dnsdiscovery.spring.internal.actuator.HealthReport;
import io.github.dnsdiscovery.spring.internal.runtime.ManagedServices;
import io.github.dnsdiscovery.spring.testing.LiveZone;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;

@ExtendWith(OutputCaptureExtension.class)
class DisabledDnsTest {

    @AutoClose
    final LiveZone zone = new LiveZone("db SRV 0 0 5432 a");

    final ApplicationContextRunner runner = zone.runner()
            .withPropertyValues(
                    "discovery.services.cache.uri=srv://cache.example.com",
                    "discovery.services.cache.fallback=127.0.0.1:6379",
                    "discovery.services.db.uri=srv://db.example.com");

    private static Stream<String> loggedLines(CapturedOutput output) {
        return output.getAll().lines().filter(line -> line.contains("DisabledDnsLogger"));
    }

    @Test
    void oneLineNamesTheSettingAndEveryFallback(CapturedOutput output) {
        runner.withPropertyValues("discovery.dns.enabled=false", "discovery.services.db.fallback=127.0.0.1:5432")
                .run(context -> assertThat(HealthReport.of(context.getBean(ManagedServices.class))
                                .details()
                                .toString())
                        .contains("FALLBACK")
                        .doesNotContain("lastError"));
        assertThat(loggedLines(output))
                .singleElement()
                .asString()
                .contains(
                        "INFO",
                        "(discovery.dns.enabled=false). Using fallbacks: cache=127.0.0.1:6379, db=127.0.0.1:5432.");
    }

    @Test
    void onlyAServiceWithoutAFallbackGetsAWarning(CapturedOutput output) {
        runner.withPropertyValues("discovery.dns.enabled=false")
                .run(context -> assertThat(context).hasNotFailed());
        assertThat(loggedLines(output).filter(line -> line.contains("WARN")))
                .singleElement()
                .asString()
                .contains("Service db has no endpoints", "Set discovery.services.db.fallback");
    }

    @Test
    void theSettingOfOneServiceIsNamedInFull(CapturedOutput output) {
        runner.withPropertyValues("discovery.services.cache.dns.enabled=false")
                .run(context -> assertThat(context).hasNotFailed());
        assertThat(loggedLines(output))
                .singleElement()
                .asString()
                .endsWith("(discovery.services.cache.dns.enabled=false). Using fallbacks: cache=127.0.0.1:6379.");
    }

    @Test
    void aServiceThatEnablesDnsForItselfIsLeftOut(CapturedOutput output) {
        runner.withPropertyValues("discovery.dns.enabled=false", "discovery.services.db.dns.enabled=true")
                .run(context -> assertThat(context).hasNotFailed());
        assertThat(loggedLines(output)).singleElement().asString().doesNotContain("db");
    }
}
