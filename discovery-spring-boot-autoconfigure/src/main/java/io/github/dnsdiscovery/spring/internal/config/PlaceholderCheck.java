package io.github.dnsdiscovery.spring.internal.config;

import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;
import java.util.function.BooleanSupplier;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import org.springframework.core.env.ConfigurableEnvironment;

/** Catches a {@code ${discovered...}} that can never have a value. Boot would bind it as literal text. */
public final class PlaceholderCheck {

    private static final String OPENING = "${discovered.";
    private static final Pattern REFERENCE = Pattern.compile("\\$\\{discovered\\.([^.}]*)\\.?([^}]*)}");
    private static final Pattern UNDER_THE_SETTINGS =
            Pattern.compile("\\$\\{discovery\\.(?:services\\.)?([\\w-]+)\\.([^}]*)}");
    private static final Pattern KEY = Pattern.compile(
            "uri|host|port|hosts|count|attributes[.\\[].+|endpoints\\[\\d+]\\.(uri|host|port|priority|weight|attributes[.\\[].+)",
            Pattern.CASE_INSENSITIVE);

    private PlaceholderCheck() {}

    /** Call it before the discovered properties exist. */
    public static void check(ConfigurableEnvironment environment, List<String> declared, BooleanSupplier underTest) {
        Set<String> problems = new LinkedHashSet<>();
        WrittenSettings settings = new WrittenSettings(environment);
        UnservedSettings unserved = new UnservedSettings(declared, underTest);
        for (WrittenSettings.Setting setting : settings.all()) {
            String key = setting.key();
            String written = setting.value();
            if (!written.contains("${") && !written.toLowerCase(Locale.ROOT).contains(".discovered")) {
                continue;
            }
            if (written.contains(OPENING) && !written.contains("\\" + OPENING)) {
                check(key, effectiveValue(environment, key), declared, problems);
            }
            String value = settings.resolve(written);
            Optional.ofNullable(misspelling(value, declared))
                    .ifPresent(cure -> problems.add(key + " refers to " + cure));
            if (UnservedSettings.concerns(key)) {
                Optional.ofNullable(unserved.problemWith(key, value)).ifPresent(problems::add);
            }
        }
        if (!problems.isEmpty()) {
            throw StartupFailure.ofSettings(List.copyOf(problems), declared);
        }
    }

    /** The mistake and its cure, if the text has an unfilled {@code ${discovery...}} where {@code ${discovered...}} was meant. */
    public static @Nullable String misspelling(String text, List<String> declared) {
        Matcher written = UNDER_THE_SETTINGS.matcher(text);
        while (written.find()) {
            if (ServiceDeclarations.isAmong(declared, written.group(1))
                    && KEY.matcher(written.group(2)).matches()) {
                return written.group() + ", which has no value: write " + OPENING + written.group(1) + "."
                        + written.group(2) + "}.";
            }
        }
        return null;
    }

    private static void check(String key, String value, List<String> declared, Set<String> problems) {
        Matcher reference = REFERENCE.matcher(value);
        while (reference.find()) {
            String service = reference.group(1);
            if (!ServiceDeclarations.isAmong(declared, service)) {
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
        try {
            return environment.resolvePlaceholders("${" + key + "}");
        } catch (IllegalArgumentException circular) {
            return "";
        }
    }
}
