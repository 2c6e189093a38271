package io.github.dnsdiscovery.spring.test.examples;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.dnsdiscovery.spring.autoconfigure.DiscoveryAutoConfiguration;
import io.github.dnsdiscovery.spring.test.TestDns;
import io.github.dnsdiscovery.spring.test.TestDnsInitializer;
import org.junit.jupiter.api.Test;
import org.springframework.boot.autoconfigure.AutoConfigurations;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;

class ContextRunnerTests {

    private final ApplicationContextRunner runner = new ApplicationContextRunner()
            .withInitializer(new TestDnsInitializer())
            .withConfiguration(AutoConfigurations.of(DiscoveryAutoConfiguration.class))
            .withPropertyValues("discovery.services.orders.uri=srv://_orders._tcp.example.com");

    @Test
    void thePropertyFollowsTheService() {
        runner.run(context -> {
            context.getBean(TestDns.class).point("orders", "localhost", 8081);

            assertThat(context.getEnvironment().getProperty("discovered.orders.hosts"))
                    .isEqualTo("localhost:8081");
        });
    }
}
