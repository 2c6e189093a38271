package io.github.dnsdiscovery.spring.internal.config;

import static java.util.Objects.requireNonNull;

import java.lang.annotation.Annotation;
import java.lang.reflect.Constructor;
import java.lang.reflect.RecordComponent;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.BeanUtils;
import org.springframework.boot.context.properties.bind.BindHandler;
import org.springframework.boot.context.properties.bind.Bindable;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.boot.context.properties.bind.DefaultValue;
import org.springframework.boot.context.properties.source.ConfigurationPropertyName;
import org.springframework.boot.context.properties.source.ConfigurationPropertySource;
import org.springframework.boot.context.properties.source.ConfigurationPropertyState;
import org.springframework.boot.convert.DurationStyle;
import org.springframework.core.ResolvableType;
import org.springframework.util.ClassUtils;

/**
 * Fills the settings' records, and has Boot bind only the keys that were written. Binding the whole tree would add about
 * 50 ms to start-up.
 *
 * @param services the declared names, in their uniform spelling
 */
record WrittenValues(
        List<ConfigurationPropertySource> sources, Collection<String> services, Binder binder, BindHandler handler) {
    <T> T bind(ConfigurationPropertyName prefix, Class<T> group) {
        RecordComponent[] components = group.getRecordComponents();
        Class<?>[] types = new Class<?>[components.length];
        for (int i = 0; i < types.length; i++) {
            types[i] = components[i].getType();
        }
        Constructor<T> constructor = requireNonNull(ClassUtils.getConstructorIfAvailable(group, types));
        Annotation[][] annotations = constructor.getParameterAnnotations();
        @Nullable Object[] values = new Object[types.length];
        for (int i = 0; i < values.length; i++) {
            Object written = valueOf(components[i], prefix.append(KnownKeys.keyOf(components[i])));
            values[i] = written != null ? written : defaultOf(types[i], annotations[i]);
        }
        return BeanUtils.instantiateClass(constructor, values);
    }

    private @Nullable Object valueOf(RecordComponent component, ConfigurationPropertyName name) {
        if (component.getType().isRecord()) {
            return bind(name, component.getType());
        }
        if (component.getType() == Map.class) {
            Map<String, DiscoveryProperties.Service> byName = new HashMap<>();
            for (String service : services) {
                byName.put(service, bind(name.append(service), DiscoveryProperties.Service.class));
            }
            return byName;
        }
        return mayBeWritten(name)
                ? binder.bind(name, Bindable.of(ResolvableType.forType(component.getGenericType())), handler)
                        .orElse(null)
                : null;
    }

    private boolean mayBeWritten(ConfigurationPropertyName name) {
        for (ConfigurationPropertySource source : sources) {
            if (source.getConfigurationProperty(name) != null
                    || source.containsDescendantOf(name) != ConfigurationPropertyState.ABSENT) {
                return true;
            }
        }
        return false;
    }

    private static @Nullable Object defaultOf(Class<?> type, Annotation[] annotations) {
        for (Annotation annotation : annotations) {
            if (annotation instanceof DefaultValue given) {
                if (type == List.class) {
                    return List.of(given.value());
                }
                return type == boolean.class
                        ? Boolean.valueOf(given.value()[0])
                        : DurationStyle.detectAndParse(given.value()[0]);
            }
        }
        return null;
    }
}
