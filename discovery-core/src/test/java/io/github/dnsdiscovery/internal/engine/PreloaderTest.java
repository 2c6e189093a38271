package io.github.dnsdiscovery.internal.engine;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import org.junit.jupiter.api.Test;
import org.xbill.DNS.Section;

class PreloaderTest {
    /** The preloader ignores errors, so a broken warm-up would otherwise show only as a slower start. */
    @Test
    void theWarmUpLookupFindsItsEndpoint() throws IOException {
        assertThat(Preloader.warmUp()).isEqualTo(1);
    }

    @Test
    void thePreparedQueryGetsItsReply() throws IOException {
        assertThat(Preloader.prepareFirstQuery().getSection(Section.ANSWER)).hasSize(1);
    }
}
