package io.github.dnsdiscovery.spring.internal.config;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.springframework.core.env.MapPropertySource;
import org.springframework.core.env.StandardEnvironment;

class UnservedSettingsTest {
    private static final String KAFKA = "spring.kafka.bootstrap-servers";

    final StandardEnvironment environment = new StandardEnvironment();

    private void check(Map<String, Object> settings) {
        environment.getPropertySources().addLast(new MapPropertySource("application", settings));
        PlaceholderCheck.check(environment, List.of("db"));
    }

    @ParameterizedTest
    @CsvSource({KAFKA + ", db.discovered:9092", KAFKA + "[0], db.discovered", KAFKA + ", ${app.host}:9092"})
    void aClientWithoutAnIntegrationIsRefusedHoweverItNamesAService(String key, String value) {
        assertThatThrownBy(() -> check(Map.of(key, value, "app.host", "db.discovered")))
                .hasMessageContaining(KAFKA + " names db.discovered");
    }

    @Test
    void aTestsDynamicPropertyIsNotReadBecauseAnotherClientNamesAService() {
        AtomicInteger reads = new AtomicInteger();
        environment.getPropertySources().addFirst(new MapPropertySource("dynamic", Map.of(KAFKA, new Object())) {
            @Override
            public Object getProperty(String name) {
                return name.equals(KAFKA) ? "localhost:" + reads.incrementAndGet() : null;
            }
        });
        check(Map.of("spring.datasource.url", "jdbc:postgresql://db.discovered/shop", KAFKA, "${BROKERS:localhost}"));
        assertThat(reads).hasValue(0);
    }
}
