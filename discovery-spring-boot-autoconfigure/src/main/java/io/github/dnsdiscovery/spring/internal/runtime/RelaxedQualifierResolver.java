package io.github.dnsdiscovery.spring.internal.runtime;

import io.github.dnsdiscovery.spring.Discovered;
import java.lang.annotation.Annotation;
import java.util.Set;
import org.springframework.beans.TypeConverter;
import org.springframework.beans.factory.config.BeanDefinitionHolder;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.beans.factory.support.DefaultListableBeanFactory;
import org.springframework.beans.factory.support.SimpleAutowireCandidateResolver;
import org.springframework.context.annotation.ContextAnnotationAutowireCandidateResolver;

/**
 * Lets {@code @Discovered("my-api")} match the service that DISCOVERY_SERVICES_MYAPI_URI declares, although the
 * variable's name has no dash.
 */
public final class RelaxedQualifierResolver extends ContextAnnotationAutowireCandidateResolver {
    private final ManagedServices services;

    private RelaxedQualifierResolver(ManagedServices services) {
        this.services = services;
    }

    /**
     * Installs the resolver if any service is declared only by environment variables. It never replaces an
     * application's own resolver.
     */
    public static void install(ConfigurableListableBeanFactory beans, ManagedServices services) {
        if (services.anyFromVariables()
                && beans instanceof DefaultListableBeanFactory factory
                && Set.of(ContextAnnotationAutowireCandidateResolver.class, SimpleAutowireCandidateResolver.class)
                        .contains(factory.getAutowireCandidateResolver().getClass())) {
            factory.setAutowireCandidateResolver(new RelaxedQualifierResolver(services));
        }
    }

    @Override
    protected boolean checkQualifier(BeanDefinitionHolder candidate, Annotation annotation, TypeConverter converter) {
        return (annotation instanceof Discovered qualifier
                        && services.fromVariables(qualifier.value())
                                .map(ServiceBeanRegistrar::beanName)
                                .filter(candidate.getBeanName()::equals)
                                .isPresent())
                || super.checkQualifier(candidate, annotation, converter);
    }
}
