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

    private static final String PLACEHOLDER_PREFIX = "${discovered.";
    private static final Pattern REFERENCE = Pattern.compile("\\$\\{discovered\\.([^.}]*)\\.?([^}]*)}");
    private static final Pattern MISSPELT_REFERENCE =
            Pattern.compile("\\$\\{discovery\\.(?:services\\.)?([\\w-]+)\\.([^}]*)}");
    private static final Pattern DISCOVERED_KEY = Pattern.compile(
            "uri|host|port|hosts|count|attributes[.\\[].+|endpoints\\[\\d+]\\.(uri|host|port|priority|weight|attributes[.\\[].+)",
            Pattern.CASE_INSENSITIVE);

    private PlaceholderValidator() {}

    /** Returns the problems. Call it before the discovered properties are added to the environment. */
    static List<String> validate(
            ConfigurableEnvironment environment, EnvironmentScanner scanner, List<String> declared) {
        List<String> problems = new ArrayList<>();
        for (EnvironmentScanner.Property property : scanner.properties()) {
            String key = property.key();
            String value = property.value();
            if (!value.contains("${")) {
                continue;
            }
            if (value.contains(PLACEHOLDER_PREFIX) && !value.contains("\\" + PLACEHOLDER_PREFIX)) {
                validateReferences(key, effectiveValue(environment, key), declared, problems);
            }
            String misspelling = misspelling(scanner.resolve(value), declared);
            if (misspelling != null) {
                problems.add(key + " refers to " + misspelling);
            }
        }
        return problems;
    }

    /**
     * Looks for an unresolved {@code ${discovery...}} where {@code ${discovered...}} was meant. Returns the end of a
     * sentence that names the mistake and its correction, or null.
     */
    public static @Nullable String misspelling(String text, List<String> declared) {
        Matcher placeholder = MISSPELT_REFERENCE.matcher(text);
        while (placeholder.find()) {
            if (ServiceDeclarations.isAmong(declared, placeholder.group(1))
                    && DISCOVERED_KEY.matcher(placeholder.group(2)).matches()) {
                return placeholder.group() + ", which has no value: write " + PLACEHOLDER_PREFIX + placeholder.group(1)
                        + "." + placeholder.group(2) + "}.";
            }
        }
        return null;
    }

    private static void validateReferences(String key, String value, List<String> declared, List<String> problems) {
        Matcher reference = REFERENCE.matcher(value);
        while (reference.find()) {
            String service = reference.group(1);
            if (!ServiceDeclarations.isAmong(declared, service)) {
                problems.add(key + " refers to the service '" + service
                        + "', which is not declared: correct the name, or set discovery.services." + service + ".uri.");
            } else if (!DISCOVERED_KEY.matcher(reference.group(2)).matches()) {
                problems.add(
                        key + " refers to " + reference.group()
                                + ", and a service has no such key: use uri, host, port, hosts, count, attributes.KEY or endpoints[i].");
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
