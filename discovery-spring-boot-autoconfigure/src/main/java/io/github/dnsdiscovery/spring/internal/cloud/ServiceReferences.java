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

/** The keys whose values name one service, directly or through other keys. */
final class ServiceReferences {
    private static final PropertyPlaceholderHelper PLACEHOLDERS =
            new PropertyPlaceholderHelper("${", "}", ":", '\\', true);

    private final ConfigurationPropertyName own;
    private final Iterable<ConfigurationPropertySource> sources;

    /** Each with whether it has a value now. */
    private final Map<ConfigurationPropertyName, Boolean> keys = new HashMap<>();

    ServiceReferences(Environment environment, String service) {
        this.own = ConfigurationPropertyName.adapt("discovered." + service, '.');
        this.sources = ConfigurationPropertySources.get(environment);
        Set<ConfigurationPropertyName> seen = new HashSet<>();
        for (ConfigurationPropertySource source : sources) {
            if (source instanceof IterableConfigurationPropertySource listed) {
                listed.stream().filter(seen::add).forEach(key -> inspect(key, source));
            }
        }
    }

    private void inspect(ConfigurationPropertyName key, ConfigurationPropertySource source) {
        try {
            ConfigurationProperty property = source.getConfigurationProperty(key);
            if (property != null
                    && property.getValue() instanceof CharSequence value
                    && value.toString().contains("${")) {
                List<ConfigurationPropertyName> used = new ArrayList<>();
                String resolved =
                        PLACEHOLDERS.replacePlaceholders(value.toString(), placeholder -> valueOf(placeholder, used));
                if (used.stream().anyMatch(own::isAncestorOf)) {
                    keys.put(key, !resolved.contains("${discovered."));
                }
            }
        } catch (RuntimeException unreadable) {
            // No bean can have been bound from it either.
        }
    }

    private @Nullable String valueOf(String placeholder, List<ConfigurationPropertyName> used) {
        // Spring first tries a placeholder with its default as part of the key.
        if (placeholder.contains(":")) {
            return null;
        }
        ConfigurationPropertyName key = ConfigurationPropertyName.adapt(
                placeholder.contains(".") ? placeholder : placeholder.replace('_', '.'), '.');
        used.add(key);
        for (ConfigurationPropertySource source : sources) {
            ConfigurationProperty property = source.getConfigurationProperty(key);
            if (property != null) {
                return property.getValue().toString();
            }
        }
        return null;
    }

    boolean anyUnder(ConfigurationPropertyName prefix) {
        boolean bindsTheService =
                !prefix.isEmpty() && (prefix.equals(own) || prefix.isAncestorOf(own) || own.isAncestorOf(prefix));
        return bindsTheService || keys.keySet().stream().anyMatch(prefix::isAncestorOf);
    }

    /** Boot would bind the placeholder itself, as text. */
    List<ConfigurationPropertyName> unresolvedUnder(ConfigurationPropertyName prefix) {
        return keys.keySet().stream()
                .filter(key -> prefix.isAncestorOf(key) && !keys.getOrDefault(key, true))
                .toList();
    }
}
