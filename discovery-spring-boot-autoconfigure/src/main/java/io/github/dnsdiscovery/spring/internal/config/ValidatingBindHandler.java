package io.github.dnsdiscovery.spring.internal.config;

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
            String key = displayName.apply(name);
            throw new RefusedValueException(
                    "The value of " + key + " has no unit.",
                    "Add a unit to " + key + ": write " + text + "s for seconds, or " + text + "ms for milliseconds.");
        }
    }

    /**
     * Jasypt decrypts only once beans are created, which is after this binding. Spring Cloud leaves {@code {cipher}} in
     * place if it has no key.
     */
    private void refuseIfEncrypted(ConfigurationPropertyName name, String value) {
        String marker = environment.getProperty("jasypt.encryptor.property.prefix", "ENC(");
        if (value.contains("{cipher}") || (!marker.isEmpty() && value.contains(marker))) {
            String key = displayName.apply(name);
            throw new RefusedValueException(
                    "The value of " + key
                            + " is still encrypted. It is read before any bean exists that could decrypt it.",
                    "Pass the plain value of " + key
                            + " in an environment variable or a config tree, or decrypt it in an EnvironmentPostProcessor."
                            + " If a plain password only looks encrypted, percent-encode it.");
        }
    }

    /** Carries a refusal through Boot's binder, which wraps it in a {@code BindException}. */
    static final class RefusedValueException extends RuntimeException {
        private static final long serialVersionUID = 1L;

        final String action;

        RefusedValueException(String description, String action) {
            super(description);
            this.action = action;
        }
    }
}
