package io.github.dnsdiscovery.spring.internal.routing;

import java.util.Locale;
import org.springframework.core.env.ConfigurableEnvironment;
import org.springframework.core.env.EnumerablePropertySource;
import org.springframework.core.env.Environment;
import org.springframework.core.env.MapPropertySource;
import org.springframework.core.env.PropertySource;

/**
 * Quick checks of whether the environment concerns the starter at all. They are all that an application without a
 * service pays for, so this class must load no other class of the starter.
 */
public final class EnvironmentPrecheck {

    private EnvironmentPrecheck() {}

    /** Returns false only if no property configures the starter or refers to a service, even with a misspelling. */
    public static boolean mayUseDiscovery(Environment environment) {
        if (!(environment instanceof ConfigurableEnvironment configurable)) {
            return true;
        }
        for (PropertySource<?> source : configurable.getPropertySources()) {
            if (source instanceof EnumerablePropertySource<?> enumerable) {
                for (String key : enumerable.getPropertyNames()) {
                    String value = staticValue(enumerable, key).toLowerCase(Locale.ROOT);
                    if (key.toLowerCase(Locale.ROOT).contains("discovery")
                            || value.contains(".discovered")
                            || value.contains("${discovered")) {
                        return true;
                    }
                }
            }
        }
        return false;
    }

    /** Returns whether a key begins with {@code discovery.services} in one of its two usual spellings. It reads no value. */
    public static boolean hasServiceKey(ConfigurableEnvironment environment) {
        for (PropertySource<?> source : environment.getPropertySources()) {
            if (source instanceof EnumerablePropertySource<?> enumerable) {
                for (String key : enumerable.getPropertyNames()) {
                    if (key.startsWith("discovery.services") || key.startsWith("DISCOVERY_SERVICES")) {
                        return true;
                    }
                }
            }
        }
        return false;
    }

    /**
     * Returns a property's value if it is stored as text, and otherwise an empty string. A test's dynamic properties are
     * suppliers in a map. They are not called, because the containers that they query may not be running yet.
     */
    static String staticValue(EnumerablePropertySource<?> source, String key) {
        Object value = source instanceof MapPropertySource map ? map.getSource().get(key) : source.getProperty(key);
        return value instanceof CharSequence ? value.toString() : "";
    }
}
