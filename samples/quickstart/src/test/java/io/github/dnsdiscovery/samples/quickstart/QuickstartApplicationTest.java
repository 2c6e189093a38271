package io.github.dnsdiscovery.samples.quickstart;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.dnsdiscovery.ServiceState;
import io.github.dnsdiscovery.spring.DiscoveredServices;
import io.github.dnsdiscovery.spring.test.AutoConfigureTestDns;
import io.github.dnsdiscovery.spring.test.TestDns;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.springframework.beans.factory.annotation.Autowired;
import org.springframework.boot.test.context.SpringBootTest;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;

@SpringBootTest(webEnvironment = SpringBootTest.WebEnvironment.RANDOM_PORT)
@AutoConfigureTestDns
@ExtendWith(OutputCaptureExtension.class)
class QuickstartApplicationTest {

    @Test
    void discoversEveryServiceOfItsZone(@Autowired DiscoveredServices services, CapturedOutput output) {
        assertThat(services.all().values()).isNotEmpty().allMatch(service -> service.state() == ServiceState.FRESH);
        assertThat(output.getOut())
                .contains("${discovered.api.hosts}", "api-1.example.com:8081", "/actuator/discovery");
    }

    @Test
    void printsAChangeOfTheRecords(@Autowired TestDns dns, CapturedOutput output) {
        dns.replaceRecords("_api._tcp.example.com. SRV 0 0 9090 api-1.example.com.");

        assertThat(output.getOut()).contains("api changed: added [api-1.example.com:9090]");
    }
}
