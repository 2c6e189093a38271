package io.github.dnsdiscovery.spring.internal.reflection;

import java.lang.reflect.Field;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;
import org.springframework.util.ReflectionUtils;

/**
 * Reads and writes fields that a library declares without an accessor, in an object's class or in a superclass. A native
 * image sees only the fields that have a reflection hint.
 */
public final class PrivateFields {

    /** The fields are cached by class and name, because some are read for every request. */
    private static final ClassValue<Map<String, Optional<Field>>> FIELDS = new ClassValue<>() {
        @Override
        protected Map<String, Optional<Field>> computeValue(Class<?> type) {
            return new ConcurrentHashMap<>();
        }
    };

    private PrivateFields() {}

    /** Returns whether the field exists in this version of the library and is accessible. */
    public static boolean exists(Object owner, String name) {
        return find(owner, name) != null;
    }

    /** Returns the field's value, or null if it has another type or if the field does not {@linkplain #exists exist}. */
    public static <T> @Nullable T get(Object owner, String name, Class<T> type) {
        Field field = find(owner, name);
        if (field == null) {
            return null;
        }
        Object value = ReflectionUtils.getField(field, owner);
        return type.isInstance(value) ? type.cast(value) : null;
    }

    /**
     * Sets a field, which may be final. No other thread may be using the owner yet.
     *
     * @throws IllegalStateException if the field does not {@linkplain #exists exist}
     */
    public static void set(Object owner, String name, Object value) {
        Field field = find(owner, name);
        if (field == null) {
            throw new IllegalStateException("DNS Discovery cannot route this client, because "
                    + owner.getClass().getName() + " has no accessible field '" + name
                    + "'. Use the version of that library that Spring Boot manages.");
        }
        ReflectionUtils.setField(field, owner, value);
    }

    private static @Nullable Field find(Object owner, String name) {
        return FIELDS.get(owner.getClass())
                .computeIfAbsent(
                        name,
                        absent -> Optional.ofNullable(ReflectionUtils.findField(owner.getClass(), name))
                                .filter(Field::trySetAccessible))
                .orElse(null);
    }
}
