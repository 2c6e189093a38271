package io.github.dnsdiscovery.spring.test;

import io.github.dnsdiscovery.spring.autoconfigure.DiscoveryInitializer;
import io.github.dnsdiscovery.spring.test.internal.DefaultTestDns;
import org.springframework.context.ApplicationContextInitializer;
import org.springframework.context.ConfigurableApplicationContext;

/**
 * Starts discovery with a name server of its own and a {@link TestDns} bean, in a context that Spring Boot's test annotations
 * do not create. Give it to an {@code ApplicationContextRunner} in place of {@link DiscoveryInitializer}.
 */
public final class TestDnsInitializer implements ApplicationContextInitializer<ConfigurableApplicationContext> {

    /** Creates the initializer. */
    public TestDnsInitializer() {}

    @Override
    public void initialize(ConfigurableApplicationContext context) {
        DefaultTestDns.register(context);
        new DiscoveryInitializer().initialize(context);
    }
}
