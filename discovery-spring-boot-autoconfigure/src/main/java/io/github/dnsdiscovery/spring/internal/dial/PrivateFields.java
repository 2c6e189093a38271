package io.github.dnsdiscovery.spring.internal.dial;

import static java.util.Objects.requireNonNull;

import java.lang.reflect.Field;
import org.jspecify.annotations.Nullable;
import org.springframework.util.ReflectionUtils;

/** Spring's requests and connectors keep their native client without a getter. Where a field has gone, a client gets the plain URI. */
public final class PrivateFields {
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
        Field field = ReflectionUtils.findField(owner.getClass(), name);
        return field != null && field.trySetAccessible() ? field : null;
    }
}
