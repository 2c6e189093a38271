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

/**
 * Hides dnsjava's {@code messages.properties} from Spring's message sources. The file is at the root of dnsjava's jar
 * and has the name of Boot's default bundle, so it could shadow the application's bundle or be taken for one.
 */
public final class DnsjavaMessages implements BeanFactoryPostProcessor, BeanPostProcessor {
    private static final String BUNDLE = "messages.properties";
    private static final String MESSAGE_SOURCE_BEAN = AbstractApplicationContext.MESSAGE_SOURCE_BEAN_NAME;

    private final Environment environment;
    private final FilteringClassLoader loader;

    private DnsjavaMessages(Environment environment, ClassLoader classLoader) {
        this.environment = environment;
        this.loader = new FilteringClassLoader(classLoader);
    }

    /** Registers this post-processor, unless the application's bundle comes first on the class path anyway. */
    public static void hideFrom(ConfigurableApplicationContext context) {
        ClassLoader classLoader = context.getClassLoader();
        URL first = classLoader == null ? null : classLoader.getResource(BUNDLE);
        if (classLoader != null && first != null && isInDnsjavaJar(first)) {
            DnsjavaMessages messages = new DnsjavaMessages(context.getEnvironment(), classLoader);
            context.addBeanFactoryPostProcessor(messages);
            context.getBeanFactory().addBeanPostProcessor(messages);
        }
    }

    private static boolean isInDnsjavaJar(URL resource) {
        String path = resource.toString();
        int jar = path.lastIndexOf(".jar");
        return jar > 0 && path.startsWith("dnsjava", path.lastIndexOf('/', jar) + 1);
    }

    /** Removes Boot's message source if Boot configured it only because it found dnsjava's bundle. */
    @Override
    public void postProcessBeanFactory(ConfigurableListableBeanFactory beans) {
        if (beans.containsBeanDefinition(MESSAGE_SOURCE_BEAN)
                && String.valueOf(beans.getBeanDefinition(MESSAGE_SOURCE_BEAN).getFactoryBeanName())
                        .endsWith(".MessageSourceAutoConfiguration")
                && !environment.containsProperty("spring.messages.basename")
                && Stream.of(
                                BUNDLE,
                                "messages_en.properties",
                                "messages_" + Locale.getDefault().getLanguage() + ".properties")
                        .allMatch(name -> loader.getResource(name) == null)
                && beans instanceof BeanDefinitionRegistry registry) {
            registry.removeBeanDefinition(MESSAGE_SOURCE_BEAN);
        }
    }

    @Override
    public Object postProcessAfterInitialization(Object bean, String name) {
        if (bean instanceof ResourceBundleMessageSource source) {
            // This sets only the default. A bundle class loader that the application has set still takes precedence.
            source.setBeanClassLoader(loader);
        } else if (bean instanceof ReloadableResourceBundleMessageSource source) {
            source.setResourceLoader(loader.wrap(new DirectFieldAccessor(source).getPropertyValue("resourceLoader")));
        }
        return bean;
    }

    private static final class FilteringClassLoader extends ClassLoader {
        FilteringClassLoader(ClassLoader parent) {
            super(parent);
        }

        @Override
        public @Nullable URL getResource(String name) {
            try {
                return name.equals(BUNDLE)
                        ? Collections.list(getResources(name)).stream()
                                .filter(url -> !isInDnsjavaJar(url))
                                .findFirst()
                                .orElse(null)
                        : super.getResource(name);
            } catch (IOException e) {
                return super.getResource(name);
            }
        }

        /** Wraps a message source's resource loader, so that it loads the default bundle through this class loader. */
        ResourceLoader wrap(@Nullable Object configured) {
            ResourceLoader original = configured instanceof ResourceLoader given ? given : new DefaultResourceLoader();
            return new DefaultResourceLoader(this) {
                @Override
                public Resource getResource(String location) {
                    Resource resource = original.getResource(location);
                    return resource instanceof ClassPathResource found
                                    && found.getPath().equals(BUNDLE)
                            ? new ClassPathResource(BUNDLE, FilteringClassLoader.this)
                            : resource;
                }
            };
        }
    }
}
