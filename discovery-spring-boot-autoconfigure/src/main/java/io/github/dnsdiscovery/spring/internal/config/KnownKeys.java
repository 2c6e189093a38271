package io.github.dnsdiscovery.spring.internal.config;

import java.lang.reflect.RecordComponent;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.context.properties.bind.DataObjectPropertyName;

/**
 * The valid keys under {@code discovery}, derived from {@link DiscoveryProperties}, and the search for the one that a
 * misspelt key means.
 */
public final class KnownKeys {
    /** The keys under {@code discovery}, except those under {@code discovery.services}. */
    public static final List<String> SHARED = keysOf(DiscoveryProperties.class, "");

    /** The keys under {@code discovery.services.NAME}. */
    public static final List<String> OF_SERVICE = keysOf(DiscoveryProperties.Service.class, "");

    private KnownKeys() {}

    /**
     * Returns the known key that consists of the given elements, or null.
     *
     * @param separator a dot, or empty for an environment variable, in which an underscore may stand for a dot or a
     *     dash
     */
    static @Nullable String findExact(List<String> elements, List<String> known, String separator) {
        String actual = String.join(separator, elements);
        for (String key : known) {
            if (key.replace("-", "").replace(".", separator).equals(actual)) {
                return key;
            }
        }
        return null;
    }

    /**
     * Returns the closest known key that the elements misspell or abbreviate, as {@code dns.tcp} abbreviates {@code
     * dns.tcp-only}, or null.
     */
    static @Nullable String findSimilar(List<String> elements, List<String> known) {
        String actual = String.join("", elements);
        return known.stream()
                .filter(key -> isSimilar(actual, withoutSeparators(key))
                        || (elements.size() > 1
                                && key.startsWith(elements.get(0) + ".")
                                && withoutSeparators(key).startsWith(actual)))
                .min(Comparator.comparingInt(key -> distance(actual, withoutSeparators(key))))
                .orElse(null);
    }

    static boolean isSimilar(String actual, String known) {
        return Math.abs(actual.length() - known.length()) <= 2
                && distance(actual, known) <= (known.length() < 12 ? 1 : 2);
    }

    private static String withoutSeparators(String key) {
        return key.replace("-", "").replace(".", "");
    }

    /**
     * Returns the edit distance, where a swap of two adjacent characters counts as one edit (optimal string alignment).
     */
    private static int distance(String from, String to) {
        int[][] edits = new int[from.length() + 1][to.length() + 1];
        for (int i = 0; i <= from.length(); i++) {
            for (int j = 0; j <= to.length(); j++) {
                if (i == 0 || j == 0) {
                    edits[i][j] = i + j;
                    continue;
                }
                int insertOrDelete = Math.min(edits[i - 1][j], edits[i][j - 1]) + 1;
                int substitute = edits[i - 1][j - 1] + (from.charAt(i - 1) == to.charAt(j - 1) ? 0 : 1);
                edits[i][j] = Math.min(insertOrDelete, substitute);
                if (i > 1
                        && j > 1
                        && from.charAt(i - 1) == to.charAt(j - 2)
                        && from.charAt(i - 2) == to.charAt(j - 1)) {
                    edits[i][j] = Math.min(edits[i][j], edits[i - 2][j - 2] + 1);
                }
            }
        }
        return edits[from.length()][to.length()];
    }

    private static List<String> keysOf(Class<?> group, String prefix) {
        List<String> keys = new ArrayList<>();
        for (RecordComponent component : group.getRecordComponents()) {
            String key = prefix + keyOf(component);
            if (component.getType().isRecord()) {
                keys.addAll(keysOf(component.getType(), key + "."));
            } else if (component.getType() != Map.class) {
                keys.add(key);
            }
        }
        return List.copyOf(keys);
    }

    static String keyOf(RecordComponent component) {
        // A record component cannot be called "wait", because its accessor would clash with Object.wait().
        return component.getName().equals("maxWait")
                ? "wait"
                : DataObjectPropertyName.toDashedForm(component.getName());
    }
}
