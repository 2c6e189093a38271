package io.github.dnsdiscovery.spring.internal.cloud;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.context.properties.source.ConfigurationProperty;
import org.springframework.boot.context.properties.source.ConfigurationPropertyName;
import org.springframework.boot.context.properties.source.ConfigurationPropertySource;
import org.springframework.boot.context.properties.source.ConfigurationPropertySources;
import org.springframework.boot.context.properties.source.IterableConfigurationPropertySource;
import org.springframework.core.env.Environment;
import org.springframework.util.PropertyPlaceholderHelper;

/**
 * Finds the property keys whose values refer to {@code ${discovered.NAME...}} of one service, directly or through other
 * keys.
 */
final class ServiceReferences {
    private static final PropertyPlaceholderHelper PLACEHOLDERS =
            new PropertyPlaceholderHelper("${", "}", ":", '\\', true);

    private final ConfigurationPropertyName servicePrefix;
    private final Iterable<ConfigurationPropertySource> sources;

    /** Each such key, and whether all of its {@code discovered.*} placeholders have a value at present. */
    private final Map<ConfigurationPropertyName, Boolean> resolvedByKey = new HashMap<>();

    ServiceReferences(Environment environment, String service) {
        this.servicePrefix = ConfigurationPropertyName.adapt("discovered." + service, '.');
        this.sources = ConfigurationPropertySources.get(environment);
        Set<ConfigurationPropertyName> seen = new HashSet<>();
        for (ConfigurationPropertySource source : sources) {
            if (source instanceof IterableConfigurationPropertySource iterable) {
                iterable.stream().filter(seen::add).forEach(key -> inspect(key, source));
            }
        }
    }

    private void inspect(ConfigurationPropertyName key, ConfigurationPropertySource source) {
        try {
            ConfigurationProperty property = source.getConfigurationProperty(key);
            if (property != null
                    && property.getValue() instanceof CharSequence value
                    && value.toString().contains("${")) {
                List<ConfigurationPropertyName> referencedKeys = new ArrayList<>();
                String resolved = PLACEHOLDERS.replacePlaceholders(
                        value.toString(), placeholder -> valueOf(placeholder, referencedKeys));
                if (referencedKeys.stream().anyMatch(servicePrefix::isAncestorOf)) {
                    resolvedByKey.put(key, !resolved.contains("${discovered."));
                }
            }
        } catch (RuntimeException unreadable) {
            // The key is skipped, because no bean can have been bound from a value that cannot be read.
        }
    }

    private @Nullable String valueOf(String placeholder, List<ConfigurationPropertyName> referencedKeys) {
        // Spring first looks up "key:default" as a whole, and asks again with the key alone if that has no value.
        if (placeholder.contains(":")) {
            return null;
        }
        ConfigurationPropertyName key = ConfigurationPropertyName.adapt(
                placeholder.contains(".") ? placeholder : placeholder.replace('_', '.'), '.');
        referencedKeys.add(key);
        for (ConfigurationPropertySource source : sources) {
            ConfigurationProperty property = source.getConfigurationProperty(key);
            if (property != null) {
                return property.getValue().toString();
            }
        }
        return null;
    }

    /**
     * Returns whether a bean with this prefix binds one of the keys, or the service's own {@code discovered.*}
     * properties.
     */
    boolean hasKeyUnder(ConfigurationPropertyName prefix) {
        boolean bindsTheService = !prefix.isEmpty()
                && (prefix.equals(servicePrefix)
                        || prefix.isAncestorOf(servicePrefix)
                        || servicePrefix.isAncestorOf(prefix));
        return bindsTheService || resolvedByKey.keySet().stream().anyMatch(prefix::isAncestorOf);
    }

    /**
     * Returns the keys under a prefix whose placeholders have no value. Boot would bind such a placeholder as literal
     * text.
     */
    List<ConfigurationPropertyName> unresolvedKeysUnder(ConfigurationPropertyName prefix) {
        return resolvedByKey.keySet().stream()
                .filter(key -> prefix.isAncestorOf(key) && !resolvedByKey.getOrDefault(key, true))
                .toList();
    }
}
