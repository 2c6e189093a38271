package io.github.dnsdiscovery.internal.engine;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import org.junit.jupiter.api.Test;

class PreloaderTest {
    /** A rehearsal that broke off would fail in silence, and only make start-up slower. */
    @Test
    void theRehearsalRunsToItsEnd() throws IOException {
        assertThat(Preloader.rehearse()).isEqualTo(1);
    }
}
