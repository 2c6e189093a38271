package io.github.dnsdiscovery.internal.scheme;

import io.github.dnsdiscovery.DiscoveryException;
import io.github.dnsdiscovery.internal.text.Digits;
import io.github.dnsdiscovery.internal.text.Lists;
import io.github.dnsdiscovery.internal.text.Percent;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * The options of a URI, checked against those that its scheme knows. Keys ignore case. Errors never quote a value,
 * since it may be a secret.
 */
public final class Options {

    private final Map<String, String> values = new HashMap<>();

    Options(String scheme, String query, List<String> valid) {
        for (String pair : query.split("&", -1)) {
            if (pair.isEmpty()) {
                continue;
            }
            int equals = pair.indexOf('=');
            String written = (equals < 0 ? pair : pair.substring(0, equals)).strip();
            String key = valid.stream()
                    .filter(written::equalsIgnoreCase)
                    .findFirst()
                    .orElseThrow(() -> new DiscoveryException(
                            "the URI has the unknown option '" + written + "'. The scheme " + scheme + " takes "
                                    + (valid.isEmpty() ? "no options" : String.join(", ", valid))));
            String value =
                    equals < 0 ? "" : Percent.decode(pair.substring(equals + 1).strip());
            if (value == null) {
                throw invalid(key, "percent-encoded UTF-8");
            }
            if (values.put(key, value) != null) {
                throw new DiscoveryException(
                        "the URI has the option " + key + " twice. Keep one, with commas between the values of a list");
            }
        }
    }

    public @Nullable String text(String key) {
        return values.get(key);
    }

    /** Returns a boolean option. A key without a value means true. */
    public boolean flag(String key) {
        return "".equals(values.get(key)) || choice(key, "false", "true").equals("true");
    }

    /** Returns the option's value, which must be one of the choices. The first choice is the default. */
    public String choice(String key, String... choices) {
        String value = values.getOrDefault(key, choices[0]).toLowerCase(Locale.ROOT);
        if (!List.of(choices).contains(value)) {
            throw invalid(key, String.join(" or ", choices));
        }
        return value;
    }

    /** Returns the items of a comma-separated option in lower case, or an empty list if the option is absent. */
    public List<String> list(String key) {
        String value = values.get(key);
        return value == null ? List.of() : Lists.split(value.toLowerCase(Locale.ROOT));
    }

    public int number(String key, int absent, int min, int max) {
        String value = values.get(key);
        int number = value == null ? absent : Digits.parse(value);
        if (number < min || number > max) {
            throw invalid(key, "a whole number from " + min + " to " + max);
        }
        return number;
    }

    public static DiscoveryException invalid(String key, String expected) {
        return new DiscoveryException("the URI's option " + key + " must be " + expected);
    }
}
