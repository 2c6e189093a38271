package io.github.dnsdiscovery.spring.internal.config;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatNoException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;
import org.springframework.core.env.MapPropertySource;
import org.springframework.core.env.StandardEnvironment;

@ExtendWith(OutputCaptureExtension.class)
class ReferenceValidatorTest {
    private static final String KAFKA = "spring.kafka.bootstrap-servers";

    final StandardEnvironment environment = new StandardEnvironment();

    boolean underTest;

    private void validate(Map<String, Object> settings) {
        environment.getPropertySources().addLast(new MapPropertySource("application", settings));
        ReferenceValidator.validate(environment, List.of("db"), () -> underTest);
    }

    @ParameterizedTest
    @CsvSource({KAFKA + ", db.discovered:9092", KAFKA + "[0], db.discovered", KAFKA + ", ${app.host}:9092"})
    void aClientWithoutAnIntegrationIsRefusedHoweverItNamesAService(String key, String value) {
        assertThatThrownBy(() -> validate(Map.of(key, value, "app.host", "db.discovered")))
                .hasMessageContaining(key + " names db.discovered");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
        spring.mail.host                            | db.discovered                       | ${discovered.db.host}, and the port
        SPRING_RABBITMQ_STREAM_HOST                 | DB.DISCOVERED.                      | .host}, and the port
        spring.kafka.consumer.bootstrapServers      | a:1,db.discovered:2                 | ${discovered.db.hosts}
        spring.kafka.properties[bootstrap.servers]  | db.discovered                       | ${discovered.db.hosts}
        SPRING_LDAP_URLS_1_                         | ldap://u:s3cret@db.discovered       | ${discovered.db.host}:${discovered.db.port}
        spring.activemq.broker-url                  | failover:(tcp://db.discovered)      | ${discovered.db.host}:${discovered.db.port}
        management.otlp.metrics.export.url          | http://db.discovered/v1             | ${discovered.db.host}:${discovered.db.port}
        spring.mongodb.uri                          | mongodb://db.discovered/shop        | discovery.mongodb.service: db
        spring.datasource.url                       | jdbc:mysql://bd.discovered/shop     | set discovery.services.bd.uri
        spring.data.redis.host                      | cache.discovered                    | set discovery.services.cache.uri
        app.brokers                                 | ${discovery.db.hosts}               | write ${discovered.db.hosts}
        app.port                                    | ${discovery.services.db.port}       | write ${discovered.db.port}
        """)
    void theSuggestedActionFitsTheClient(String key, String value, String action) {
        assertThatThrownBy(() -> validate(Map.of(key, value)))
                .hasMessageContainingAll(key, action)
                .hasMessageNotContaining("s3cret");
    }

    @ParameterizedTest
    @CsvSource({
        "spring.flyway.url, jdbc:postgresql://db.discovered/shop",
        "spring.datasource.url, jdbc:postgresql://localhost/shop.discovered",
        "spring.cloud.gateway.server.webmvc.routes[0].uri, http://db.discovered",
        "spring.kafka.template.default-topic, host.discovered",
        "springdoc.url, http://db.discovered",
        "app.url, http://nobody.discovered",
        "app.hosts, ${discovery.db.hosts:none}",
        "app.hosts, ${discovery.eureka.hosts}"
    })
    void routedClientsAndTheApplicationsOwnKeysGetNoWarning(String key, String value, CapturedOutput output) {
        validate(Map.of(key, value));
        assertThat(output.getAll()).doesNotContain(key);
    }

    @Test
    void anUnknownBootKeyGetsOneWarning(CapturedOutput output) {
        environment
                .getPropertySources()
                .addFirst(new MapPropertySource(
                        "variables", Map.of("SPRING_AI_BASEURL", "http://u:s3cret@db.discovered")));
        validate(Map.of("spring.ai.base-url", "http://db.discovered"));
        assertThat(output.getAll()).containsOnlyOnce("names db.discovered").doesNotContain("s3cret");
    }

    @Test
    void anOverriddenValueAndAnUndeclaredServiceInATestAreAccepted() {
        underTest = true;
        environment
                .getPropertySources()
                .addFirst(new MapPropertySource("variables", Map.of("SPRING_MAIL_HOST", "localhost")));
        assertThatNoException()
                .isThrownBy(() -> validate(
                        Map.of("spring.mail.host", "db.discovered", "spring.data.redis.host", "cache.discovered")));
    }

    @Test
    void validationDoesNotCallATestsDynamicProperties() {
        AtomicInteger reads = new AtomicInteger();
        environment.getPropertySources().addFirst(new MapPropertySource("dynamic", Map.of(KAFKA, new Object())) {
            @Override
            public Object getProperty(String name) {
                return name.equals(KAFKA) ? "localhost:" + reads.incrementAndGet() : null;
            }
        });
        validate(
                Map.of("spring.datasource.url", "jdbc:postgresql://db.discovered/shop", KAFKA, "${BROKERS:localhost}"));
        assertThat(reads).hasValue(0);
    }
}
