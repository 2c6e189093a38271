package io.github.dnsdiscovery.samples.mongodb;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;

@ExtendWith(OutputCaptureExtension.class)
class MongoApplicationTest {

    @Test
    void insertsAndFindsThroughSpringData(CapturedOutput output) throws IOException {
        MongoApplication.main(new String[0]);
        assertThat(output.getOut()).contains("item=green tea", "node-1.example.com", "authSource=admin");
    }
}
