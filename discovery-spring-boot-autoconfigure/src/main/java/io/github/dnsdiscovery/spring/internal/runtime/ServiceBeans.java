package io.github.dnsdiscovery.spring.internal.runtime;

import static java.util.Objects.requireNonNull;

import io.github.dnsdiscovery.DiscoveredService;
import io.github.dnsdiscovery.spring.Discovered;
import org.springframework.beans.factory.support.AbstractBeanDefinition;
import org.springframework.beans.factory.support.AutowireCandidateQualifier;
import org.springframework.beans.factory.support.BeanDefinitionRegistry;
import org.springframework.beans.factory.support.RootBeanDefinition;
import org.springframework.context.annotation.ImportBeanDefinitionRegistrar;
import org.springframework.core.env.ConfigurableEnvironment;
import org.springframework.core.env.Environment;
import org.springframework.core.type.AnnotationMetadata;

/** Registers one bean per declared service, qualified by {@link Discovered}. */
public final class ServiceBeans implements ImportBeanDefinitionRegistrar {

    private final Environment environment;

    ServiceBeans(Environment environment) {
        this.environment = environment;
    }

    @Override
    public void registerBeanDefinitions(AnnotationMetadata importer, BeanDefinitionRegistry registry) {
        for (String name : DiscoveryRuntime.declaredNames(environment)) {
            RootBeanDefinition bean = new RootBeanDefinition(ServiceBeans.class);
            bean.setTargetType(DiscoveredService.class);
            bean.setFactoryMethodName("service");
            // The service runs already, and many are used only through their properties.
            bean.setLazyInit(true);
            bean.setAutowireMode(AbstractBeanDefinition.AUTOWIRE_CONSTRUCTOR);
            bean.getConstructorArgumentValues().addIndexedArgumentValue(0, name);
            bean.addQualifier(new AutowireCandidateQualifier(Discovered.class, name));
            registry.registerBeanDefinition(beanName(name), bean);
        }
    }

    static String beanName(String service) {
        return "discovered." + service;
    }

    public static DiscoveredService service(String name, ConfigurableEnvironment environment) {
        DiscoveryRuntime runtime = DiscoveryRuntime.of(environment);
        DiscoveredService service = runtime.services().get(name);
        runtime.registry().checkUsable(requireNonNull(runtime.registry().find(name)));
        return service;
    }
}
