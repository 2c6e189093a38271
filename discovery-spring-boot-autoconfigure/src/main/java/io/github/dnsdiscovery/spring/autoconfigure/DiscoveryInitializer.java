package io.github.dnsdiscovery.spring.autoconfigure;

import io.github.dnsdiscovery.spring.internal.config.DiscoveryProperties;
import io.github.dnsdiscovery.spring.internal.config.PlaceholderCheck;
import io.github.dnsdiscovery.spring.internal.config.ServiceDeclarations;
import io.github.dnsdiscovery.spring.internal.config.StartupFailure;
import io.github.dnsdiscovery.spring.internal.runtime.DiscoveredProperties;
import io.github.dnsdiscovery.spring.internal.runtime.DiscoveryRuntime;
import java.util.List;
import org.springframework.beans.factory.DisposableBean;
import org.springframework.beans.factory.support.DefaultSingletonBeanRegistry;
import org.springframework.context.ApplicationContextInitializer;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.core.SpringProperties;
import org.springframework.core.env.ConfigurableEnvironment;
import org.springframework.core.env.MutablePropertySources;

/**
 * Discovers the declared services and adds their properties to the environment. {@code SpringApplication} does this by
 * itself; add the initializer to a context that is built another way, such as with {@code ApplicationContextRunner}.
 */
public final class DiscoveryInitializer implements ApplicationContextInitializer<ConfigurableApplicationContext> {

    private static final String OWNER = "dnsDiscoveryShutdown";

    /** Creates the initializer. */
    public DiscoveryInitializer() {}

    @Override
    public void initialize(ConfigurableApplicationContext context) {
        ConfigurableEnvironment environment = context.getEnvironment();
        if (context.getBeanFactory().containsSingleton(OWNER) || !appliesTo(environment)) {
            return;
        }
        MutablePropertySources sources = environment.getPropertySources();
        // A child context inherits its parent's source, and has its own settings.
        sources.remove(DiscoveredProperties.NAME);
        List<String> names = ServiceDeclarations.names(environment);
        DiscoveryProperties properties = ServiceDeclarations.bind(environment, names);
        PlaceholderCheck.check(environment, names);
        if (names.isEmpty() && properties.mongodb().service() != null) {
            throw StartupFailure.ofSettings(
                    List.of("discovery.mongodb.service is set, and no service is declared."), names);
        }
        if (names.isEmpty()) {
            return;
        }
        // Eagerly, since Boot swallows what a lazy property source throws.
        DiscoveryRuntime runtime = DiscoveryRuntime.start(properties, names, context);
        DiscoveredProperties discovered = new DiscoveredProperties(runtime);
        sources.addLast(discovered);
        // Default properties and @PropertySource files are put last after this point, and must win too.
        context.addBeanFactoryPostProcessor(beans -> sources.addLast(discovered));
        DisposableBean shutdown = runtime::close;
        context.getBeanFactory().registerSingleton(OWNER, shutdown);
        ((DefaultSingletonBeanRegistry) context.getBeanFactory()).registerDisposableBean(OWNER, shutdown);
    }

    /** For a context that failed before it was refreshed, and so destroys no bean. */
    static void abandon(ConfigurableApplicationContext context) {
        if (context.getBeanFactory() instanceof DefaultSingletonBeanRegistry beans && beans.containsSingleton(OWNER)) {
            beans.destroySingleton(OWNER);
        }
    }

    private static boolean appliesTo(ConfigurableEnvironment environment) {
        boolean atBuildTime = SpringProperties.getFlag("spring.aot.processing");
        boolean cloudBootstrap = environment.getPropertySources().contains("bootstrap");
        return !atBuildTime && !cloudBootstrap && ServiceDeclarations.isEnabled(environment);
    }
}
