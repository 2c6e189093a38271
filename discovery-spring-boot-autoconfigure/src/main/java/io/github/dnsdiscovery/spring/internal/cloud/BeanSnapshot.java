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

/** What a properties bean holds, down through its nested classes, so that a binding which fails halfway can be undone. */
final class BeanSnapshot {
    private final List<Runnable> undo = new ArrayList<>();
    private final Set<Object> seen = Collections.newSetFromMap(new IdentityHashMap<>());
    private final String ownPackage;

    BeanSnapshot(Object bean) {
        this.ownPackage = bean.getClass().getPackageName();
        remember(bean);
    }

    private void remember(@Nullable Object holder) {
        if (holder instanceof Map<?, ?> map && seen.add(holder)) {
            rememberEntries(map);
        } else if (holder instanceof Collection<?> items && seen.add(holder)) {
            rememberItems(items);
        } else if (holder != null
                && holder.getClass().getPackageName().equals(ownPackage)
                && !(holder instanceof Enum)
                && seen.add(holder)) {
            forEachField(holder.getClass(), field -> {
                Object value = ReflectionUtils.getField(field, holder);
                if (!Modifier.isFinal(field.getModifiers())) {
                    undo.add(() -> ReflectionUtils.setField(field, holder, value));
                }
                remember(value);
            });
        }
    }

    private <K, V> void rememberEntries(Map<K, V> map) {
        Map<K, V> entries = new LinkedHashMap<>(map);
        undo.add(() -> {
            if (!entries.equals(map)) {
                map.clear();
                map.putAll(entries);
            }
        });
        entries.values().forEach(this::remember);
    }

    private <T> void rememberItems(Collection<T> collection) {
        List<T> items = new ArrayList<>(collection);
        undo.add(() -> {
            if (!items.equals(new ArrayList<>(collection))) {
                collection.clear();
                collection.addAll(items);
            }
        });
    }

    void restore() {
        undo.forEach(Runnable::run);
    }

    /** Gives a new instance the simple values that were set by hand or injected, which its validation may need. */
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
