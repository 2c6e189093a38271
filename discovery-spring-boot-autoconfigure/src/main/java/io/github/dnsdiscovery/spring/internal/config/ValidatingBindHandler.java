package io.github.dnsdiscovery.spring.internal.config;

import io.github.dnsdiscovery.DiscoveryException;
import java.time.Duration;
import java.util.List;
import java.util.function.Function;
import org.springframework.boot.context.properties.bind.BindContext;
import org.springframework.boot.context.properties.bind.BindHandler;
import org.springframework.boot.context.properties.bind.Bindable;
import org.springframework.boot.context.properties.source.ConfigurationProperty;
import org.springframework.boot.context.properties.source.ConfigurationPropertyName;
import org.springframework.core.env.Environment;

/**
 * Refuses values that Boot would bind without an error, but not as the user meant: durations without a unit, and
 * encrypted text.
 */
final class ValidatingBindHandler implements BindHandler {
    private final Environment environment;
    private final Function<ConfigurationPropertyName, String> displayName;

    ValidatingBindHandler(Environment environment, Function<ConfigurationPropertyName, String> displayName) {
        this.environment = environment;
        this.displayName = displayName;
    }

    @Override
    public Object onSuccess(ConfigurationPropertyName name, Bindable<?> target, BindContext context, Object result) {
        if (result instanceof String || result instanceof List) {
            refuseIfEncrypted(name, result.toString());
        }
        ConfigurationProperty property = context.getConfigurationProperty();
        if (result instanceof Duration duration
                && !duration.isZero()
                && property != null
                && property.getName().equals(name)) {
            refuseIfWithoutUnit(name, property);
        }
        return result;
    }

    /** Boot reads a bare number as milliseconds, whereas most people mean seconds. */
    private void refuseIfWithoutUnit(ConfigurationPropertyName name, ConfigurationProperty property) {
        String text =
                environment.resolvePlaceholders(property.getValue().toString()).strip();
        if (text.matches("[+-]?\\d+")) {
            throw new DiscoveryException("The value of " + displayName.apply(name) + " has no unit: write " + text
                    + "s for seconds, or " + text + "ms for milliseconds.");
        }
    }

    /**
     * Jasypt decrypts only once beans are created, which is after this binding. Spring Cloud leaves {@code {cipher}} in
     * place if it has no key.
     */
    private void refuseIfEncrypted(ConfigurationPropertyName name, String value) {
        String marker = environment.getProperty("jasypt.encryptor.property.prefix", "ENC(");
        if (value.contains("{cipher}") || (!marker.isEmpty() && value.contains(marker))) {
            throw new DiscoveryException("The value of " + displayName.apply(name)
                    + " is still encrypted: it is read before any bean could decrypt it."
                    + " Pass the plain value by a variable or a config tree, or decrypt it in an EnvironmentPostProcessor."
                    + " If that is part of a plain password, percent-encode it.");
        }
    }
}
