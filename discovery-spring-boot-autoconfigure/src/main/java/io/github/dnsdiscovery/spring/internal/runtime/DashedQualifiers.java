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

/** Lets {@code @Discovered("my-api")} find the service of DISCOVERY_SERVICES_MYAPI_URI, whose name shows no dash. */
public final class DashedQualifiers extends ContextAnnotationAutowireCandidateResolver {
    private final ManagedServices services;

    private DashedQualifiers(ManagedServices services) {
        this.services = services;
    }

    /** Only where it is needed, and never in place of a resolver of the application's own. */
    public static void install(ConfigurableListableBeanFactory beans, ManagedServices services) {
        if (services.anyFromVariables()
                && beans instanceof DefaultListableBeanFactory factory
                && Set.of(ContextAnnotationAutowireCandidateResolver.class, SimpleAutowireCandidateResolver.class)
                        .contains(factory.getAutowireCandidateResolver().getClass())) {
            factory.setAutowireCandidateResolver(new DashedQualifiers(services));
        }
    }

    @Override
    protected boolean checkQualifier(BeanDefinitionHolder candidate, Annotation annotation, TypeConverter converter) {
        return (annotation instanceof Discovered wanted
                        && services.fromVariables(wanted.value())
                                .map(ServiceBeans::beanName)
                                .filter(candidate.getBeanName()::equals)
                                .isPresent())
                || super.checkQualifier(candidate, annotation, converter);
    }
}
