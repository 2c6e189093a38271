package io.github.dnsdiscovery.spring.internal.http;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.cloud.openfeign.FeignClient;
import org.springframework.context.annotation.Bean;
import org.springframework.security.oauth2.jwt.JwtDecoder;

class UnroutedUrlValidatorTest extends HttpFixture {
    private static final String JWT = "spring.security.oauth2.resourceserver.jwt.";
    private static final String BOOT_CONFIGURATION = "org.springframework.boot.JwtDecoderConfiguration";

    @Test
    void aFeignUrlThatNamesAServiceIsRefusedWithTheFormThatWorks() {
        runner.withPropertyValues("spring.cloud.openfeign.client.config.shop.url=http://orders.discovered/v1")
                .run(context -> assertThat(context)
                        .getFailure()
                        .hasMessageContainingAll("config.shop.url", "@FeignClient(\"orders\")"));
    }

    @FeignClient(name = "shop", url = "${shop.url}")
    static class Shop {}

    @Test
    void aFeignUrlInTheAnnotationIsRefused() {
        runner.withBean(Shop.class)
                .withPropertyValues("shop.url=http://orders.discovered/v1")
                .run(context -> assertThat(context)
                        .getFailure()
                        .hasMessageContainingAll("The url of the Feign client", "@FeignClient(\"orders\")"));
    }

    @Test
    void anOAuthTokenUriThatNamesAServiceIsRefused() {
        runner.withPropertyValues("spring.security.oauth2.client.provider.sso.token-uri=http://orders.discovered/token")
                .run(context -> assertThat(context)
                        .getFailure()
                        .hasMessageContainingAll("sso.token-uri", "OAuth2AccessTokenResponseClient"));
    }

    static class Decoders {
        @Bean
        JwtDecoder decoder() {
            return token -> null;
        }
    }

    /** Has the simple name of Boot's interface, by which the starter recognizes it. */
    interface JwkSetUriJwtDecoderBuilderCustomizer {}

    static class OwnClient implements JwkSetUriJwtDecoderBuilderCustomizer {}

    private ApplicationContextRunner resourceServer(String configuration, String key) {
        return runner.withBean(configuration, Decoders.class)
                .withPropertyValues(JWT + key + "=http://orders.discovered/x");
    }

    @ParameterizedTest
    @ValueSource(strings = {"issuer-uri", "jwk-set-uri"})
    void aUrlThatBootsJwtDecoderWouldCallIsRefused(String key) {
        resourceServer(BOOT_CONFIGURATION, key)
                .run(context -> assertThat(context).getFailure().hasMessageContainingAll(key, "JwtDecoder"));
    }

    @Test
    void theApplicationStartsIfItsDecoderMayBeRoutedOrItsIssuerIsNeverCalled() {
        for (ApplicationContextRunner application : List.of(
                resourceServer("own", "jwk-set-uri"),
                resourceServer(BOOT_CONFIGURATION, "jwk-set-uri").withBean(OwnClient.class),
                resourceServer(BOOT_CONFIGURATION, "issuer-uri")
                        .withPropertyValues(JWT + "jwk-set-uri=https://sso.example.com/keys"))) {
            application.run(context -> assertThat(context).hasNotFailed());
        }
    }
}
