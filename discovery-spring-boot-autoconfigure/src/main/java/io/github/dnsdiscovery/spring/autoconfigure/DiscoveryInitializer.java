package io.github.dnsdiscovery.spring.autoconfigure;

import io.github.dnsdiscovery.spring.internal.config.BootstrapPropertyValidator;
import io.github.dnsdiscovery.spring.internal.config.DisabledDnsLogger;
import io.github.dnsdiscovery.spring.internal.config.DiscoveryProperties;
import io.github.dnsdiscovery.spring.internal.config.LateSettingsValidator;
import io.github.dnsdiscovery.spring.internal.config.ReferenceValidator;
import io.github.dnsdiscovery.spring.internal.config.ServiceDeclarations;
import io.github.dnsdiscovery.spring.internal.config.StartupFailure;
import io.github.dnsdiscovery.spring.internal.messages.DnsjavaMessages;
import io.github.dnsdiscovery.spring.internal.routing.ClientType;
import io.github.dnsdiscovery.spring.internal.routing.EnvironmentPrecheck;
import io.github.dnsdiscovery.spring.internal.routing.ServiceReference;
import io.github.dnsdiscovery.spring.internal.runtime.DiscoveredPropertySource;
import io.github.dnsdiscovery.spring.internal.runtime.DiscoveryRuntime;
import io.github.dnsdiscovery.spring.internal.runtime.FirstLookups;
import io.github.dnsdiscovery.spring.internal.runtime.IsolatedDns;
import io.github.dnsdiscovery.spring.internal.runtime.RelaxedQualifierResolver;
import java.util.ArrayList;
import java.util.List;
import org.springframework.aot.AotDetector;
import org.springframework.beans.factory.DisposableBean;
import org.springframework.beans.factory.annotation.AnnotatedGenericBeanDefinition;
import org.springframework.beans.factory.support.BeanDefinitionRegistry;
import org.springframework.beans.factory.support.DefaultSingletonBeanRegistry;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.boot.context.properties.bind.Bindable;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.context.ApplicationContextInitializer;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.core.SpringProperties;
import org.springframework.core.env.ConfigurableEnvironment;
import org.springframework.core.env.Environment;
import org.springframework.core.env.MutablePropertySources;
import org.springframework.util.ClassUtils;
import org.springframework.util.StringUtils;

/**
 * Discovers the declared services and adds their properties to the environment. {@code SpringApplication} does this by
 * itself; add the initializer to a context that is built another way, such as with {@code ApplicationContextRunner}.
 */
public final class DiscoveryInitializer implements ApplicationContextInitializer<ConfigurableApplicationContext> {

    private static final String SHUTDOWN_BEAN_NAME = "dnsDiscoveryShutdown";
    private static final String PROPERTY_REGISTRAR_CLASS = "org.springframework.test.context.DynamicPropertyRegistrar";

    /** Creates the initializer. */
    public DiscoveryInitializer() {}

    @Override
    public void initialize(ConfigurableApplicationContext context) {
        ConfigurableEnvironment environment = context.getEnvironment();
        if (context.getBeanFactory().containsSingleton(SHUTDOWN_BEAN_NAME)) {
            return;
        }
        DnsjavaMessages.hideFrom(context);
        if (isAotProcessingOrCloudBootstrap(environment)) {
            return;
        }
        boolean mayUseDiscovery = EnvironmentPrecheck.mayUseDiscovery(environment);
        // In a test, a bean may declare the first service later.
        if (mayUseDiscovery || ClassUtils.isPresent(PROPERTY_REGISTRAR_CLASS, context.getClassLoader())) {
            LateSettingsValidator.register(context);
        }
        if (!mayUseDiscovery || !ServiceDeclarations.isEnabled(environment)) {
            return;
        }
        MutablePropertySources sources = environment.getPropertySources();
        // A child context inherits its parent's property source, but may declare other services and so needs its own.
        sources.remove(DiscoveredPropertySource.NAME);
        ServiceDeclarations declarations = ServiceDeclarations.in(environment);
        List<String> names = declarations.names();
        DiscoveryProperties properties = declarations.isEmpty() ? null : declarations.bind();
        List<ServiceReference> references =
                ReferenceValidator.validate(environment, names, FirstLookups::isStartedByATest);
        if (properties == null || names.isEmpty()) {
            if (properties != null && StringUtils.hasText(properties.mongodb().service())) {
                throw StartupFailure.ofSettings(
                        "discovery.mongodb.service is set, but no service is declared.",
                        "Set discovery.services.NAME.uri to the cluster's mongodb+srv:// URI, where NAME is the value of discovery.mongodb.service.",
                        names);
            }
            return;
        }
        BootstrapPropertyValidator.validate(environment, names);

        IsolatedDns testDns = IsolatedDns.find(context);
        DiscoveryRuntime runtime;
        if (testDns == null) {
            runtime = DiscoveryRuntime.start(properties, declarations, references, context);
        } else {
            properties = declarations.bindIsolated();
            runtime = DiscoveryRuntime.startIsolated(testDns, properties, declarations, context);
        }
        RelaxedQualifierResolver.install(context.getBeanFactory(), runtime.registry());
        addBeansToTestSlice(context);
        DiscoveredPropertySource discovered = new DiscoveredPropertySource(runtime);
        sources.addLast(discovered);
        discovered.trackBoundProperties(context);
        DisabledDnsLogger.log(properties, names);
        // This callback runs after the configuration classes are parsed, and before the post-processors that are beans.
        context.addBeanFactoryPostProcessor(beans -> {
            // Default properties and @PropertySource files have been appended meanwhile. They must override discovered
            // values too, so the source moves to the end again.
            sources.addLast(discovered);
            runtime.awaitFirstLookups();
        });
        DisposableBean shutdown = runtime::close;
        context.getBeanFactory().registerSingleton(SHUTDOWN_BEAN_NAME, shutdown);
        ((DefaultSingletonBeanRegistry) context.getBeanFactory()).registerDisposableBean(SHUTDOWN_BEAN_NAME, shutdown);
    }

    /**
     * Registers the auto-configurations that a test slice needs. A slice such as {@code @WebMvcTest} disables
     * auto-configuration, but still loads the properties that refer to services.
     */
    private static void addBeansToTestSlice(ConfigurableApplicationContext context) {
        Environment environment = context.getEnvironment();
        if (environment.getProperty(EnableAutoConfiguration.ENABLED_OVERRIDE_PROPERTY, Boolean.class, true)
                || !ClassUtils.isPresent(
                        "org.springframework.boot.test.context.SpringBootTest", context.getClassLoader())
                || AotDetector.useGeneratedArtifacts()
                || !(context.getBeanFactory() instanceof BeanDefinitionRegistry registry)) {
            return;
        }
        List<String> excluded = Binder.get(environment)
                .bind("spring.autoconfigure.exclude", Bindable.listOf(String.class))
                .orElse(List.of());
        List<String> configurations = new ArrayList<>(List.of(DiscoveryAutoConfiguration.class.getName()));
        for (ClientType client : ClientType.values()) {
            if (client.testSliceConfiguration() != null) {
                configurations.add(DiscoveryInitializer.class.getPackageName() + "." + client.testSliceConfiguration());
            }
        }
        configurations.removeAll(excluded);
        for (String name : configurations) {
            Class<?> type = ClassUtils.resolveClassName(name, DiscoveryInitializer.class.getClassLoader());
            registry.registerBeanDefinition(name, new AnnotatedGenericBeanDefinition(type));
        }
    }

    /**
     * Closes the runtime of a context that failed before its refresh. Such a context does not destroy its beans itself.
     */
    static void closeRuntime(ConfigurableApplicationContext context) {
        if (context.getBeanFactory() instanceof DefaultSingletonBeanRegistry beans
                && beans.containsSingleton(SHUTDOWN_BEAN_NAME)) {
            beans.destroySingleton(SHUTDOWN_BEAN_NAME);
        }
    }

    private static boolean isAotProcessingOrCloudBootstrap(ConfigurableEnvironment environment) {
        boolean atBuildTime = SpringProperties.getFlag("spring.aot.processing");
        boolean cloudBootstrap = environment.getPropertySources().contains("bootstrap");
        return atBuildTime || cloudBootstrap;
    }
}
