package io.github.dnsdiscovery.spring.internal.config;

import io.github.dnsdiscovery.spring.internal.routing.EnvironmentScanner;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import org.springframework.core.env.ConfigurableEnvironment;

/** Finds each {@code ${discovered...}} placeholder that can never have a value. Boot would bind it as literal text. */
public final class PlaceholderValidator {

    /** The JVM copies the command line into this system property. Each option is checked under its own key instead. */
    private static final String COMMAND_LINE_KEY = "sun.java.command";

    private static final String PLACEHOLDER_PREFIX = "${discovered.";
    private static final Pattern REFERENCE = Pattern.compile("\\$\\{discovered\\.([^.}]*)\\.?([^}]*)}");
    private static final Pattern MISSPELT_REFERENCE =
            Pattern.compile("\\$\\{discovery\\.(?:services\\.)?([\\w-]+)\\.([^}]*)}");
    private static final Pattern DISCOVERED_KEY = Pattern.compile(
            "uri|host|port|hosts|count|attributes[.\\[].+|endpoints\\[\\d+]\\.(uri|host|port|priority|weight|attributes[.\\[].+)",
            Pattern.CASE_INSENSITIVE);

    private PlaceholderValidator() {}

    /** Returns the problems. Call it before the discovered properties are added to the environment. */
    static List<ConfigurationProblem> validate(
            ConfigurableEnvironment environment, EnvironmentScanner scanner, List<String> declared) {
        List<ConfigurationProblem> problems = new ArrayList<>();
        for (EnvironmentScanner.Property property : scanner.properties()) {
            String key = property.key();
            String value = property.value();
            if (!value.contains("${") || key.equals(COMMAND_LINE_KEY)) {
                continue;
            }
            if (value.contains(PLACEHOLDER_PREFIX) && !value.contains("\\" + PLACEHOLDER_PREFIX)) {
                validateReferences(key, effectiveValue(environment, key), declared, problems);
            }
            ConfigurationProblem misspelling = misspelling(key, scanner.resolve(value), declared);
            if (misspelling != null) {
                problems.add(misspelling);
            }
        }
        return problems;
    }

    /**
     * Looks for an unresolved {@code ${discovery...}} where {@code ${discovered...}} was meant. Returns null if there
     * is none.
     *
     * @param owner what contains the text, such as a property's key
     */
    public static @Nullable ConfigurationProblem misspelling(String owner, String text, List<String> declared) {
        Matcher placeholder = MISSPELT_REFERENCE.matcher(text);
        while (placeholder.find()) {
            if (ServiceDeclarations.isAmong(declared, placeholder.group(1))
                    && DISCOVERED_KEY.matcher(placeholder.group(2)).matches()) {
                return new ConfigurationProblem(
                        owner + " refers to " + placeholder.group() + ", which has no value.",
                        "In place of " + placeholder.group() + ", write " + PLACEHOLDER_PREFIX + placeholder.group(1)
                                + "." + placeholder.group(2) + "}.");
            }
        }
        return null;
    }

    private static void validateReferences(
            String key, String value, List<String> declared, List<ConfigurationProblem> problems) {
        Matcher reference = REFERENCE.matcher(value);
        while (reference.find()) {
            String service = reference.group(1);
            if (!ServiceDeclarations.isAmong(declared, service)) {
                problems.add(new ConfigurationProblem(
                        key + " refers to the service " + service + ", which is not declared.",
                        "Correct the service's name in " + key + ", or set discovery.services." + service + ".uri."));
            } else if (!DISCOVERED_KEY.matcher(reference.group(2)).matches()) {
                problems.add(
                        new ConfigurationProblem(
                                key + " refers to " + reference.group() + ", but a service has no such key.",
                                "Correct the placeholder in " + key
                                        + ". A service has the keys uri, host, port, hosts, count, attributes.KEY and endpoints[INDEX].KEY."));
            }
        }
    }

    /**
     * Returns a property's value with overrides, defaults and other placeholders applied. Only the placeholders that
     * need a discovered property are left in it.
     */
    static String effectiveValue(ConfigurableEnvironment environment, String key) {
        try {
            return environment.resolvePlaceholders("${" + key + "}");
        } catch (IllegalArgumentException circular) {
            return "";
        }
    }
}
