package io.github.dnsdiscovery.spring.internal.runtime;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.dnsdiscovery.spring.testing.LiveZone;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.springframework.boot.context.properties.ConfigurationProperties;
import org.springframework.boot.context.properties.EnableConfigurationProperties;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;

@ExtendWith(OutputCaptureExtension.class)
class UnresolvedPlaceholderLoggerTest {

    @AutoClose
    final LiveZone zone = new LiveZone("api SRV 0 0 81 a");

    @ConfigurationProperties("shop")
    record Shop(String url, String withDefault, String found, String hosts) {}

    @EnableConfigurationProperties(Shop.class)
    static class ShopConfiguration {}

    @Test
    void onlyAPropertyThatIsBoundAsLiteralTextIsWarnedOf(CapturedOutput output) {
        zone.runner()
                .withUserConfiguration(ShopConfiguration.class)
                .withPropertyValues(
                        "discovery.services.api.uri=srv://api.example.com",
                        "discovery.services.identity.uri=srv://identity.example.com",
                        "discovery.services.identity.optional=true",
                        "base=${discovered.identity.uri}",
                        "shop.url=${base}?token=s3cret",
                        "shop.with-default=${discovered.identity.uri:http://localhost}",
                        "shop.found=${discovered.api.host}",
                        "shop.hosts=${discovered.identity.hosts}")
                .run(context -> assertThat(context.getBean(Shop.class).url()).startsWith("${discovered.identity.uri}"));

        assertThat(output.getAll().lines().filter(line -> line.contains("literal text")))
                .singleElement()
                .asString()
                .contains("property shop.url", "text ${discovered.identity.uri},", "${discovered.identity.uri:DEFAULT}")
                .doesNotContain("s3cret");
    }
}
