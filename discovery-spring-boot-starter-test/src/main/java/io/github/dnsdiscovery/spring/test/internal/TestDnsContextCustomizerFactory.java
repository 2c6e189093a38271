package io.github.dnsdiscovery.spring.test.internal;

import io.github.dnsdiscovery.spring.internal.runtime.IsolatedDns;
import io.github.dnsdiscovery.spring.test.AutoConfigureTestDns;
import java.util.List;
import org.springframework.beans.factory.BeanFactoryInitializer;
import org.springframework.beans.factory.ListableBeanFactory;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.test.context.ContextConfigurationAttributes;
import org.springframework.test.context.ContextCustomizer;
import org.springframework.test.context.ContextCustomizerFactory;
import org.springframework.test.context.MergedContextConfiguration;
import org.springframework.test.context.TestContextAnnotationUtils;

/** Adds the {@link DefaultTestDns} bean to the context of a class that has {@link AutoConfigureTestDns}. */
final class TestDnsContextCustomizerFactory implements ContextCustomizerFactory {

    @Override
    public ContextCustomizer createContextCustomizer(
            Class<?> testClass, List<ContextConfigurationAttributes> configAttributes) {
        return new Customizer(TestContextAnnotationUtils.hasAnnotation(testClass, AutoConfigureTestDns.class));
    }

    /** It is part of the context cache's key, so classes with and without the annotation never share a context. */
    private record Customizer(boolean annotated) implements ContextCustomizer {

        @Override
        public void customizeContext(ConfigurableApplicationContext context, MergedContextConfiguration config) {
            if (annotated) {
                DefaultTestDns.register(context).turns().require();
            } else {
                BeanFactoryInitializer<ListableBeanFactory> check = beans -> refuseEndpointProperties(context);
                context.getBeanFactory().registerSingleton("testDnsPropertiesCheck", check);
            }
        }

        /** Nothing would read these properties, so the test would reach the real backend. */
        private static void refuseEndpointProperties(ConfigurableApplicationContext context) {
            if (IsolatedDns.find(context) == null
                    && !EndpointProperties.in(context.getEnvironment()).isEmpty()) {
                throw new IllegalStateException(
                        EndpointProperties.PREFIX
                                + " is set, but the test has no name server of its own. Add @AutoConfigureTestDns to the test class.");
            }
        }
    }
}
