package io.github.dnsdiscovery.spring.internal.messages;

import java.io.IOException;
import java.net.URL;
import java.util.Collections;
import java.util.Locale;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.DirectFieldAccessor;
import org.springframework.beans.factory.config.BeanFactoryPostProcessor;
import org.springframework.beans.factory.config.BeanPostProcessor;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.beans.factory.support.BeanDefinitionRegistry;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.support.AbstractApplicationContext;
import org.springframework.context.support.ReloadableResourceBundleMessageSource;
import org.springframework.context.support.ResourceBundleMessageSource;
import org.springframework.core.env.Environment;
import org.springframework.core.io.ClassPathResource;
import org.springframework.core.io.DefaultResourceLoader;
import org.springframework.core.io.Resource;
import org.springframework.core.io.ResourceLoader;

/** dnsjava's jar has a {@code messages.properties} at its root, which is also the name of Boot's default bundle. */
public final class DnsjavaMessages implements BeanFactoryPostProcessor, BeanPostProcessor {
    private static final String BUNDLE = "messages.properties";
    private static final String BEAN = AbstractApplicationContext.MESSAGE_SOURCE_BEAN_NAME;

    private final Environment environment;
    private final WithoutDnsjava loader;

    private DnsjavaMessages(Environment environment, ClassLoader classLoader) {
        this.environment = environment;
        this.loader = new WithoutDnsjava(classLoader);
    }

    /** Does nothing if the application's bundle comes first on the class path anyway. */
    public static void hideFrom(ConfigurableApplicationContext context) {
        ClassLoader classLoader = context.getClassLoader();
        URL first = classLoader == null ? null : classLoader.getResource(BUNDLE);
        if (classLoader != null && first != null && isDnsjavas(first)) {
            DnsjavaMessages messages = new DnsjavaMessages(context.getEnvironment(), classLoader);
            context.addBeanFactoryPostProcessor(messages);
            context.getBeanFactory().addBeanPostProcessor(messages);
        }
    }

    private static boolean isDnsjavas(URL resource) {
        String path = resource.toString();
        int jar = path.lastIndexOf(".jar");
        return jar > 0 && path.startsWith("dnsjava", path.lastIndexOf('/', jar) + 1);
    }

    /** With no bundle of the application's, Boot would not have set up a message source. */
    @Override
    public void postProcessBeanFactory(ConfigurableListableBeanFactory beans) {
        if (beans.containsBeanDefinition(BEAN)
                && String.valueOf(beans.getBeanDefinition(BEAN).getFactoryBeanName())
                        .endsWith(".MessageSourceAutoConfiguration")
                && !environment.containsProperty("spring.messages.basename")
                && Stream.of(
                                BUNDLE,
                                "messages_en.properties",
                                "messages_" + Locale.getDefault().getLanguage() + ".properties")
                        .allMatch(name -> loader.getResource(name) == null)
                && beans instanceof BeanDefinitionRegistry registry) {
            registry.removeBeanDefinition(BEAN);
        }
    }

    @Override
    public Object postProcessAfterInitialization(Object bean, String name) {
        if (bean instanceof ResourceBundleMessageSource source) {
            // Only the default: a bundle class loader of the application's own still wins.
            source.setBeanClassLoader(loader);
        } else if (bean instanceof ReloadableResourceBundleMessageSource source) {
            source.setResourceLoader(loader.over(new DirectFieldAccessor(source).getPropertyValue("resourceLoader")));
        }
        return bean;
    }

    private static final class WithoutDnsjava extends ClassLoader {
        WithoutDnsjava(ClassLoader parent) {
            super(parent);
        }

        @Override
        public @Nullable URL getResource(String name) {
            try {
                return name.equals(BUNDLE)
                        ? Collections.list(getResources(name)).stream()
                                .filter(url -> !isDnsjavas(url))
                                .findFirst()
                                .orElse(null)
                        : super.getResource(name);
            } catch (IOException e) {
                return super.getResource(name);
            }
        }

        ResourceLoader over(@Nullable Object configured) {
            ResourceLoader original = configured instanceof ResourceLoader given ? given : new DefaultResourceLoader();
            return new DefaultResourceLoader(this) {
                @Override
                public Resource getResource(String location) {
                    Resource resource = original.getResource(location);
                    return resource instanceof ClassPathResource found
                                    && found.getPath().equals(BUNDLE)
                            ? new ClassPathResource(BUNDLE, WithoutDnsjava.this)
                            : resource;
                }
            };
        }
    }
}
