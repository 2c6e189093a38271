package io.github.dnsdiscovery.samples.quickstart;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.dnsdiscovery.ServiceState;
import io.github.dnsdiscovery.spring.DiscoveredServices;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.springframework.beans.factory.annotation.Autowired;
import org.springframework.boot.test.context.SpringBootTest;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;

@SpringBootTest(webEnvironment = SpringBootTest.WebEnvironment.RANDOM_PORT)
@ExtendWith(OutputCaptureExtension.class)
class QuickstartApplicationTest {

    @Test
    void discoversEveryServiceOfItsZone(@Autowired DiscoveredServices services, CapturedOutput output) {
        assertThat(services.all().values()).isNotEmpty().allMatch(service -> service.state() == ServiceState.FRESH);
        assertThat(output.getOut())
                .contains("${discovered.api.hosts}", "api-1.example.com:8081", "/actuator/discovery");
    }
}
