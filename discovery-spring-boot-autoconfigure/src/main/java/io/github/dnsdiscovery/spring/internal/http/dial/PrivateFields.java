package io.github.dnsdiscovery.spring.internal.http.dial;

import static java.util.Objects.requireNonNull;

import java.lang.reflect.Field;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;
import org.springframework.util.ReflectionUtils;

/** Spring's requests and connectors keep their native client without a getter. Where a field has gone, a client gets the plain URI. */
public final class PrivateFields {
    /** They are needed for each request. */
    private static final ClassValue<Map<String, Optional<Field>>> FOUND = new ClassValue<>() {
        @Override
        protected Map<String, Optional<Field>> computeValue(Class<?> type) {
            return new ConcurrentHashMap<>();
        }
    };

    private PrivateFields() {}

    public static <T> @Nullable T get(Object owner, String name, Class<T> type) {
        Field field = find(owner, name);
        Object value = field == null ? null : ReflectionUtils.getField(field, owner);
        return type.isInstance(value) ? type.cast(value) : null;
    }

    /** Only for one request's own object, and a field that {@link #get} has found. */
    static void set(Object owner, String name, Object value) {
        ReflectionUtils.setField(requireNonNull(find(owner, name)), owner, value);
    }

    private static @Nullable Field find(Object owner, String name) {
        return FOUND.get(owner.getClass())
                .computeIfAbsent(
                        name,
                        absent -> Optional.ofNullable(ReflectionUtils.findField(owner.getClass(), name))
                                .filter(Field::trySetAccessible))
                .orElse(null);
    }
}
