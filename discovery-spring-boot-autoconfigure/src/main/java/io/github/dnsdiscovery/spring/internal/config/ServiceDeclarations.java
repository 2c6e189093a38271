package io.github.dnsdiscovery.spring.internal.config;

import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;
import org.springframework.boot.context.properties.bind.BindException;
import org.springframework.boot.context.properties.bind.Bindable;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.boot.context.properties.bind.PlaceholdersResolver;
import org.springframework.boot.context.properties.bind.PropertySourcesPlaceholdersResolver;
import org.springframework.boot.context.properties.source.ConfigurationPropertyName;
import org.springframework.boot.context.properties.source.ConfigurationPropertySource;
import org.springframework.boot.context.properties.source.ConfigurationPropertySources;
import org.springframework.boot.context.properties.source.IterableConfigurationPropertySource;
import org.springframework.core.env.Environment;

/** Finds the declared services in an environment. */
public final class ServiceDeclarations {

    static final ConfigurationPropertyName ROOT = ConfigurationPropertyName.of("discovery");

    private ServiceDeclarations() {}

    public static boolean isEnabled(Environment environment) {
        return binder(environment).bind("discovery.enabled", Boolean.class).orElse(true);
    }

    /** The names, sorted. No value is read, so this works at build time, when placeholders may not resolve. */
    public static List<String> names(Environment environment) {
        Map<String, String> names = new TreeMap<>();
        for (ConfigurationPropertySource source : ConfigurationPropertySources.get(environment)) {
            for (ConfigurationPropertyName key : keys(source)) {
                if (KnownKeys.isOfService(key)) {
                    // A file spells the name as it is meant, and an environment variable that overrides it cannot.
                    String name = key.getElement(2, ConfigurationPropertyName.Form.ORIGINAL);
                    names.put(uniform(name), name);
                }
            }
        }
        return names.values().stream().sorted().toList();
    }

    /** The spelling under which Boot takes two names for the same. */
    public static String uniform(String name) {
        return name.toLowerCase(Locale.ROOT).replace("-", "").replace("_", "");
    }

    public static DiscoveryProperties bind(Environment environment, List<String> names) {
        List<String> problems = KnownKeys.problems(environment);
        for (String name : names) {
            if (!name.matches("[A-Za-z0-9][A-Za-z0-9_-]*")) {
                problems.add("The service name '" + name
                        + "' cannot be part of a property key: use letters, digits and dashes.");
            }
        }
        if (!problems.isEmpty()) {
            throw StartupFailure.ofSettings(problems, names);
        }
        try {
            return binder(environment)
                    .bindOrCreate(ROOT, Bindable.of(DiscoveryProperties.class), new HandWrittenValues(environment));
        } catch (BindException e) {
            // Not chained: a cause would quote the value, which may be a misplaced URI.
            throw StartupFailure.ofSettings(
                    List.of("The value of " + e.getName() + " is invalid: give " + expected(e) + "."), names);
        }
    }

    /** A properties file and an env file keep a space after a value. */
    private static Binder binder(Environment environment) {
        PlaceholdersResolver placeholders = new PropertySourcesPlaceholdersResolver(environment);
        return new Binder(ConfigurationPropertySources.get(environment), value -> {
            Object resolved = placeholders.resolvePlaceholders(value);
            return resolved instanceof String text ? text.strip() : resolved;
        });
    }

    /** The keys under {@code discovery} in one source. */
    static List<ConfigurationPropertyName> keys(ConfigurationPropertySource source) {
        return source instanceof IterableConfigurationPropertySource keys
                ? keys.stream().filter(ROOT::isAncestorOf).toList()
                : List.of();
    }

    private static String expected(BindException failure) {
        return switch (failure.getTarget().getType().toClass().getSimpleName()) {
            case "Duration" -> "a duration such as 500ms, 30s or 5m";
            case "boolean", "Boolean" -> "true or false";
            case "Integer" -> "a whole number";
            case "List" -> "a list without gaps, or values with commas between them";
            default -> "text whose placeholders resolve";
        };
    }
}
