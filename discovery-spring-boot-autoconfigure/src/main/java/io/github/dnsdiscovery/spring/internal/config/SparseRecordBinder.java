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
 * Creates the {@link DiscoveryProperties} records, and calls Boot's {@link Binder} only for the keys that are set. Boot
 * would try every key of every service, which makes start-up measurably slower.
 *
 * @param services the names of the declared services, in uniform spelling
 */
record SparseRecordBinder(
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
            Object bound = valueOf(components[i], prefix.append(KnownKeys.keyOf(components[i])));
            values[i] = bound != null ? bound : defaultOf(types[i], annotations[i]);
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
        return mayBeSet(name)
                ? binder.bind(name, Bindable.of(ResolvableType.forType(component.getGenericType())), handler)
                        .orElse(null)
                : null;
    }

    private boolean mayBeSet(ConfigurationPropertyName name) {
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
            if (annotation instanceof DefaultValue defaultValue) {
                if (type == List.class) {
                    return List.of(defaultValue.value());
                }
                return type == boolean.class
                        ? Boolean.valueOf(defaultValue.value()[0])
                        : DurationStyle.detectAndParse(defaultValue.value()[0]);
            }
        }
        return null;
    }
}
