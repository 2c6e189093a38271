package io.github.dnsdiscovery.spring.internal.config;

import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.springframework.core.env.ConfigurableEnvironment;
import org.springframework.core.env.EnumerablePropertySource;
import org.springframework.core.env.MapPropertySource;
import org.springframework.core.env.PropertySource;

/** Catches a {@code ${discovered...}} that can never have a value. Boot would bind it as literal text. */
public final class PlaceholderCheck {

    private static final String OPENING = "${discovered.";
    private static final Pattern REFERENCE = Pattern.compile("\\$\\{discovered\\.([^.}]*)\\.?([^}]*)}");
    private static final Pattern KEY = Pattern.compile(
            "uri|host|port|hosts|count|attributes[.\\[].+|endpoints\\[\\d+]\\.(uri|host|port|priority|weight|attributes[.\\[].+)",
            Pattern.CASE_INSENSITIVE);

    private PlaceholderCheck() {}

    /** Call it before the discovered properties exist. */
    public static void check(ConfigurableEnvironment environment, List<String> declared) {
        Set<String> problems = new LinkedHashSet<>();

        for (PropertySource<?> source : environment.getPropertySources()) {
            if (source instanceof EnumerablePropertySource<?> listed) {
                for (String key : listed.getPropertyNames()) {
                    // A test's dynamic properties are suppliers in such a map, and may not be ready to be called.
                    Object value = listed instanceof MapPropertySource map
                            ? map.getSource().get(key)
                            : listed.getProperty(key);
                    if (value instanceof CharSequence && !declared.isEmpty()) {
                        UnservedSettings.check(environment, key, value.toString(), problems);
                    }
                    if (value instanceof CharSequence
                            && value.toString().contains(OPENING)
                            && !value.toString().contains("\\" + OPENING)) {
                        check(key, effectiveValue(environment, key), declared, problems);
                    }
                }
            }
        }

        if (!problems.isEmpty()) {
            throw StartupFailure.ofSettings(List.copyOf(problems), declared);
        }
    }

    private static void check(String key, String value, List<String> declared, Set<String> problems) {
        Matcher reference = REFERENCE.matcher(value);
        while (reference.find()) {
            String service = reference.group(1);
            if (declared.stream()
                    .map(ServiceDeclarations::uniform)
                    .noneMatch(ServiceDeclarations.uniform(service)::equals)) {
                problems.add(key + " refers to the service '" + service
                        + "', which is not declared: correct the name, or set discovery.services." + service + ".uri.");
            } else if (!KEY.matcher(reference.group(2)).matches()) {
                problems.add(
                        key + " refers to " + reference.group()
                                + ", and a service has no such key: use uri, host, port, hosts, count, attributes.KEY or endpoints[i].");
            }
        }
    }

    /** After overrides, defaults and other placeholders, only the references that matter are left. */
    static String effectiveValue(ConfigurableEnvironment environment, String key) {
        return resolve(environment, "${" + key + "}");
    }

    static String resolve(ConfigurableEnvironment environment, String text) {
        try {
            return environment.resolvePlaceholders(text);
        } catch (IllegalArgumentException circular) {
            return "";
        }
    }
}
