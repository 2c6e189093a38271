package io.github.dnsdiscovery.spring.internal.config;

import java.util.Locale;
import org.springframework.core.env.ConfigurableEnvironment;
import org.springframework.core.env.EnumerablePropertySource;
import org.springframework.core.env.Environment;
import org.springframework.core.env.MapPropertySource;
import org.springframework.core.env.PropertySource;

/** A quick look at the settings, which loads no other class of ours. It is all that an application without a service pays for. */
public final class Mentions {
    private Mentions() {}

    /** If not, nothing in them is meant for us, whether rightly or by mistake. */
    public static boolean existIn(Environment environment) {
        if (!(environment instanceof ConfigurableEnvironment configurable)) {
            return true;
        }
        for (PropertySource<?> source : configurable.getPropertySources()) {
            if (source instanceof EnumerablePropertySource<?> listed) {
                for (String key : listed.getPropertyNames()) {
                    String value = textOf(listed, key).toLowerCase(Locale.ROOT);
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

    /** Empty for any other value: a test's dynamic properties are suppliers in a map, and may not be ready to be called. */
    static String textOf(EnumerablePropertySource<?> source, String key) {
        Object value = source instanceof MapPropertySource map ? map.getSource().get(key) : source.getProperty(key);
        return value instanceof CharSequence ? value.toString() : "";
    }
}
