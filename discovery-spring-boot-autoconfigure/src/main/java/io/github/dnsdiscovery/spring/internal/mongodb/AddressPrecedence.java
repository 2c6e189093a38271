package io.github.dnsdiscovery.spring.internal.mongodb;

import io.github.dnsdiscovery.spring.internal.config.StartupFailure;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Iterator;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.context.properties.source.ConfigurationProperty;
import org.springframework.boot.context.properties.source.ConfigurationPropertyName;
import org.springframework.boot.context.properties.source.ConfigurationPropertySource;
import org.springframework.boot.context.properties.source.ConfigurationPropertySources;
import org.springframework.core.env.Environment;

/** Chooses between Boot's own MongoDB address and {@code discovery.mongodb.service} by the order of the property sources. */
final class AddressPrecedence {
    private static final ConfigurationPropertyName SERVICE = ConfigurationPropertyName.of(MongoServices.SETTING);

    private AddressPrecedence() {}

    /**
     * Returns the key of Boot's URI, host or port that overrides the service, or null if the service applies.
     *
     * @param prefix the prefix of Boot's MongoDB settings
     * @param declared the names of the services, for the failure's message
     * @throws StartupFailure if the highest property source that sets either one sets both
     */
    static @Nullable String overridingKey(Environment environment, String prefix, Collection<String> declared) {
        List<String> keys = new ArrayList<>(List.of(prefix + ".uri", prefix + ".host", prefix + ".port"));
        for (ConfigurationPropertySource source : ConfigurationPropertySources.get(environment)) {
            boolean setsService = source.getConfigurationProperty(SERVICE) != null;
            for (Iterator<String> remaining = keys.iterator(); remaining.hasNext(); ) {
                String key = remaining.next();
                ConfigurationProperty address = source.getConfigurationProperty(ConfigurationPropertyName.of(key));
                if (address == null) {
                    continue;
                }
                if (environment
                        .resolvePlaceholders(address.getValue().toString())
                        .isBlank()) {
                    // A blank value names no server, and hides the key's value in every lower source.
                    remaining.remove();
                } else if (setsService) {
                    throw ambiguousAddress(key, declared);
                } else {
                    return key;
                }
            }
            if (setsService) {
                break;
            }
        }
        return null;
    }

    private static StartupFailure ambiguousAddress(String key, Collection<String> declared) {
        return StartupFailure.ofSettings(
                key + " and " + MongoServices.SETTING
                        + " are set in the same property source, so it is unclear which MongoDB server is meant.",
                "Remove the one that you do not mean: " + key + " or " + MongoServices.SETTING + ".",
                declared);
    }
}
