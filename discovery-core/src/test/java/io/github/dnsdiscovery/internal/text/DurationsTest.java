package io.github.dnsdiscovery.internal.text;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class DurationsTest {
    @ParameterizedTest
    @CsvSource({
        "PT0S,0s",
        "PT0.05S,50ms",
        "PT1.5S,1500ms",
        "PT0.0005S,0.5ms",
        "PT90S,90s",
        "PT5M,5m",
        "P1D,24h",
        "PT-1S,-1s",
        "PT-0.001S,-1ms"
    })
    void aDurationIsWrittenAsInASetting(Duration duration, String expected) {
        assertThat(Durations.format(duration)).isEqualTo(expected);
    }
}
