package io.github.dnsdiscovery.spring.internal.runtime;

import io.github.dnsdiscovery.spring.internal.routing.EnvironmentScanner;
import java.lang.reflect.AnnotatedElement;
import java.lang.reflect.Executable;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.springframework.beans.factory.annotation.Value;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.beans.factory.support.RootBeanDefinition;
import org.springframework.boot.context.properties.ConfigurationProperties;
import org.springframework.boot.context.properties.source.ConfigurationPropertyName;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.annotation.Bean;
import org.springframework.core.annotation.AnnotatedElementUtils;
import org.springframework.util.ClassUtils;
import org.springframework.util.ReflectionUtils;

/**
 * Finds the names under which a bean asked for a discovered property. The property source sees only {@code
 * discovered.identity.uri}, whereas the user knows the value as {@code shop.keystone-url}.
 */
final class BoundPropertyNames {

    /** Matches the key of a placeholder without its default, which may be a secret. */
    private static final Pattern PLACEHOLDER_KEY = Pattern.compile("\\$\\{([^:${}]+)[:}]");

    private final ConfigurableListableBeanFactory beans;
    private final EnvironmentScanner scanner;

    BoundPropertyNames(ConfigurableApplicationContext context) {
        this.beans = context.getBeanFactory();
        this.scanner = EnvironmentScanner.ofAllValues(context.getEnvironment());
    }

    /** Returns the bean's own keys that lead to a discovered key, or the discovered key itself if it has none. */
    List<String> of(String bean, String discoveredKey) {
        ConfigurationPropertyName wanted = nameOf(discoveredKey);
        List<String> keys = Stream.concat(keysUnderPrefix(bean), keysInValueAnnotations(bean))
                .distinct()
                .filter(key -> scanner.discoveredKeysOf(key).stream()
                        .map(BoundPropertyNames::nameOf)
                        .anyMatch(wanted::equals))
                .toList();
        return keys.isEmpty() ? List.of(discoveredKey) : keys;
    }

    /** Returns the keys under a bean's prefix that need a discovered key, and give it no default. */
    List<String> withoutDefault(String bean, String discoveredKey) {
        return keysUnderPrefix(bean)
                .filter(key -> scanner.resolve("${" + key + "}").contains("${" + discoveredKey + "}"))
                .toList();
    }

    private Stream<String> keysUnderPrefix(String bean) {
        ConfigurationProperties annotation = beans.findAnnotationOnBean(bean, ConfigurationProperties.class, false);
        if (annotation == null) {
            return Stream.empty();
        }
        ConfigurationPropertyName prefix = ConfigurationPropertyName.adapt(annotation.prefix(), '.');
        return scanner.properties().stream()
                .map(EnvironmentScanner.Property::key)
                .filter(key -> prefix.isAncestorOf(nameOf(key)));
    }

    private Stream<String> keysInValueAnnotations(String bean) {
        List<AnnotatedElement> elements = new ArrayList<>();
        Class<?> type = beans.getType(bean, false);
        List<Executable> executables = new ArrayList<>();
        if (type != null) {
            Class<?> userClass = ClassUtils.getUserClass(type);
            ReflectionUtils.doWithFields(userClass, elements::add);
            executables.addAll(List.of(userClass.getDeclaredConstructors()));
            // The parameters of a configuration class's @Bean methods belong to the beans that those methods create.
            ReflectionUtils.doWithMethods(
                    userClass, executables::add, method -> !method.isAnnotationPresent(Bean.class));
        }
        if (beans.getMergedBeanDefinition(bean) instanceof RootBeanDefinition definition
                && definition.getResolvedFactoryMethod() != null) {
            executables.add(definition.getResolvedFactoryMethod());
        }
        for (Executable executable : executables) {
            elements.add(executable);
            elements.addAll(List.of(executable.getParameters()));
        }
        return elements.stream()
                .flatMap(element -> Stream.ofNullable(AnnotatedElementUtils.getMergedAnnotation(element, Value.class)))
                .flatMap(value -> PLACEHOLDER_KEY.matcher(value.value()).results())
                .map(placeholder -> placeholder.group(1));
    }

    /** Accepts the name of an environment variable too. */
    private static ConfigurationPropertyName nameOf(String key) {
        return ConfigurationPropertyName.adapt(key, key.contains(".") ? '.' : '_');
    }
}
