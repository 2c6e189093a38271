package io.github.dnsdiscovery.spring.internal.cloud;

import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.IdentityHashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.BeanUtils;
import org.springframework.util.ReflectionUtils;

/**
 * Remembers the field values of a properties bean, so that a rebind which fails halfway can be undone. It follows maps,
 * and objects whose classes are in the bean's own package, and remembers the items of collections.
 */
final class BeanSnapshot {
    private final List<Runnable> undoSteps = new ArrayList<>();
    private final Set<Object> visited = Collections.newSetFromMap(new IdentityHashMap<>());
    private final String beanPackage;

    BeanSnapshot(Object bean) {
        this.beanPackage = bean.getClass().getPackageName();
        remember(bean);
    }

    private void remember(@Nullable Object object) {
        if (object instanceof Map<?, ?> map && visited.add(object)) {
            rememberEntries(map);
        } else if (object instanceof Collection<?> items && visited.add(object)) {
            rememberItems(items);
        } else if (object != null
                && object.getClass().getPackageName().equals(beanPackage)
                && !(object instanceof Enum)
                && visited.add(object)) {
            forEachField(object.getClass(), field -> {
                Object value = ReflectionUtils.getField(field, object);
                if (!Modifier.isFinal(field.getModifiers())) {
                    undoSteps.add(() -> ReflectionUtils.setField(field, object, value));
                }
                remember(value);
            });
        }
    }

    private <K, V> void rememberEntries(Map<K, V> map) {
        Map<K, V> entries = new LinkedHashMap<>(map);
        undoSteps.add(() -> {
            if (!entries.equals(map)) {
                map.clear();
                map.putAll(entries);
            }
        });
        entries.values().forEach(this::remember);
    }

    private <T> void rememberItems(Collection<T> collection) {
        List<T> items = new ArrayList<>(collection);
        undoSteps.add(() -> {
            if (!items.equals(new ArrayList<>(collection))) {
                collection.clear();
                collection.addAll(items);
            }
        });
    }

    void restore() {
        undoSteps.forEach(Runnable::run);
    }

    /**
     * Copies the simple field values of a bean to a new instance. They may have been set by hand or injected, and the
     * new instance may need them to pass validation.
     */
    static void copySimpleValues(Object from, Object to) {
        forEachField(from.getClass(), field -> {
            if (!Modifier.isFinal(field.getModifiers()) && BeanUtils.isSimpleProperty(field.getType())) {
                ReflectionUtils.setField(field, to, ReflectionUtils.getField(field, from));
            }
        });
    }

    private static void forEachField(Class<?> type, Consumer<Field> action) {
        ReflectionUtils.doWithFields(
                type,
                action::accept,
                field -> !Modifier.isStatic(field.getModifiers()) && !field.isSynthetic() && field.trySetAccessible());
    }
}
