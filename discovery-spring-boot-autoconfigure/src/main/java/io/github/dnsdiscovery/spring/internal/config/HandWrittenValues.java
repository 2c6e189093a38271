package io.github.dnsdiscovery.spring.internal.config;

import java.time.Duration;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;
import org.springframework.boot.context.properties.bind.BindContext;
import org.springframework.boot.context.properties.bind.BindHandler;
import org.springframework.boot.context.properties.bind.Bindable;
import org.springframework.boot.context.properties.source.ConfigurationProperty;
import org.springframework.boot.context.properties.source.ConfigurationPropertyName;
import org.springframework.core.convert.ConverterNotFoundException;
import org.springframework.core.env.Environment;

/** Copes with values as people write them, while the settings are bound. */
final class HandWrittenValues implements BindHandler {
    private final Environment environment;

    HandWrittenValues(Environment environment) {
        this.environment = environment;
    }

    /** Boot reads a bare number as milliseconds, and people mean seconds. */
    @Override
    public Object onSuccess(ConfigurationPropertyName name, Bindable<?> target, BindContext context, Object result) {
        ConfigurationProperty property = context.getConfigurationProperty();
        if (result instanceof Duration duration && !duration.isZero() && property != null) {
            String written = environment
                    .resolvePlaceholders(property.getValue().toString())
                    .strip();
            if (written.matches("\\+?\\d+")) {
                LoggerFactory.getLogger(HandWrittenValues.class)
                        .warn(
                                "{} is {} with no unit, and is read as {} milliseconds. Write {}s for seconds, or {}ms to keep it.",
                                name,
                                written,
                                written,
                                written,
                                written);
            }
        }
        return result;
    }

    /** A YAML heading whose lines are all commented out is absent, where Boot would try to convert its empty text. */
    @Override
    public @Nullable Object onFailure(
            ConfigurationPropertyName name, Bindable<?> target, BindContext context, Exception error) throws Exception {
        // The check of the keys has already refused a heading with a value.
        if (error instanceof ConverterNotFoundException && ServiceDeclarations.ROOT.isParentOf(name)) {
            return null;
        }
        throw error;
    }
}
