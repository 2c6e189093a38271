package io.github.dnsdiscovery.spring.internal.config;

import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.BeanFactoryInitializer;
import org.springframework.beans.factory.ListableBeanFactory;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.core.env.ConfigurableEnvironment;
import org.springframework.util.PropertyPlaceholderHelper;

/**
 * Stops start-up if a setting has changed since the starter read it. A {@code DynamicPropertyRegistrar} bean or a
 * {@code @PropertySource} adds its properties after the lookups have started. Ignoring them would send a test's requests to
 * the real backend.
 */
public final class LateSettingsValidator implements BeanFactoryInitializer<ListableBeanFactory> {

    private static final String BEAN_NAME = "dnsDiscoveryLateSettingsValidator";

    /** The auto-configurations' conditions read these settings, and so see the properties of a {@code @PropertySource}. */
    private static final Pattern READ_BY_CONDITIONS = Pattern.compile("discovery\\.(http|cloud|mongodb)\\..*");

    private static final PropertyPlaceholderHelper PLACEHOLDERS =
            new PropertyPlaceholderHelper("${", "}", ":", null, true);

    private final ConfigurableEnvironment environment;
    private final Map<String, String> valuesInUse;

    private LateSettingsValidator(ConfigurableEnvironment environment) {
        this.environment = environment;
        this.valuesInUse = currentValues();
    }

    /** Records the settings as they are, and has them compared before the first singleton is created. */
    public static void register(ConfigurableApplicationContext context) {
        if (context.getBeanFactory().containsSingleton(BEAN_NAME)) {
            return;
        }
        LateSettingsValidator validator = new LateSettingsValidator(context.getEnvironment());
        context.addBeanFactoryPostProcessor(beans -> validator.acceptValuesReadByConditions());
        // Spring calls an initializer that is registered as an instance after those that have a bean definition, such
        // as
        // the one that applies the DynamicPropertyRegistrar beans.
        context.getBeanFactory().registerSingleton(BEAN_NAME, validator);
    }

    private void acceptValuesReadByConditions() {
        currentValues().forEach((key, value) -> {
            if (READ_BY_CONDITIONS.matcher(key).matches()) {
                valuesInUse.put(key, value);
            }
        });
    }

    @Override
    public void initialize(ListableBeanFactory beanFactory) {
        Map<String, String> current = currentValues();
        if (!ServiceDeclarations.isEnabled(environment) && "false".equals(valuesInUse.get("discovery.enabled"))) {
            return;
        }
        List<String> changed = current.keySet().stream()
                .filter(key -> !Objects.equals(current.get(key), valuesInUse.get(key)))
                .sorted()
                .toList();
        if (!changed.isEmpty()) {
            throw StartupFailure.ofSettings(
                    "These settings got their values too late to take effect: " + String.join(", ", changed)
                            + ". Discovery reads its settings before any bean exists, so it cannot see those of a DynamicPropertyRegistrar bean or a @PropertySource.",
                    "Set them in application.yml, or in a test with a static @DynamicPropertySource method. To point a service at a server that is a bean, use @AutoConfigureTestDns and set discovery.test.endpoints.NAME.",
                    ServiceDeclarations.in(environment).names());
        }
    }

    private Map<String, String> currentValues() {
        return ServiceDeclarations.in(environment).values(this::resolvePlaceholders);
    }

    /** Leaves the placeholders for random and discovered values as they are written, because those change by themselves. */
    private Object resolvePlaceholders(Object value) {
        try {
            return PLACEHOLDERS.replacePlaceholders(value.toString(), this::stableValue);
        } catch (IllegalArgumentException circular) {
            // Binding reports a circular placeholder, without quoting the value.
            return value;
        }
    }

    private @Nullable String stableValue(String key) {
        if (key.startsWith("random.") || key.startsWith("discovered.")) {
            return null;
        }
        return environment.getPropertySources().stream()
                .map(source -> source.getProperty(key))
                .filter(Objects::nonNull)
                .findFirst()
                .map(Object::toString)
                .orElse(null);
    }
}
