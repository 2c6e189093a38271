package io.github.dnsdiscovery.spring.internal.config;

import java.lang.reflect.RecordComponent;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.context.properties.bind.DataObjectPropertyName;

/** The keys that the settings have, and how close another comes to one. */
public final class KnownKeys {
    /** The keys under {@code discovery}, but for the services'. */
    public static final List<String> SHARED = keysOf(DiscoveryProperties.class, "");

    /** The keys under {@code discovery.services.NAME}. */
    public static final List<String> OF_SERVICE = keysOf(DiscoveryProperties.Service.class, "");

    private KnownKeys() {}

    /** {@code separator} is empty for a variable, in whose name an underscore stands for a dot or a dash. */
    static @Nullable String exactly(List<String> elements, List<String> known, String separator) {
        String written = String.join(separator, elements);
        for (String key : known) {
            if (key.replace("-", "").replace(".", separator).equals(written)) {
                return key;
            }
        }
        return null;
    }

    /** A key that differs by a slip of the hand, or that the written one breaks off within. */
    static @Nullable String nearest(List<String> elements, List<String> known) {
        String written = String.join("", elements);
        return known.stream()
                .filter(key -> isNear(written, squeezed(key))
                        || (elements.size() > 1
                                && key.startsWith(elements.get(0) + ".")
                                && squeezed(key).startsWith(written)))
                .min(Comparator.comparingInt(key -> distance(written, squeezed(key))))
                .orElse(null);
    }

    static boolean isNear(String written, String known) {
        return Math.abs(written.length() - known.length()) <= 2
                && distance(written, known) <= (known.length() < 12 ? 1 : 2);
    }

    private static String squeezed(String key) {
        return key.replace("-", "").replace(".", "");
    }

    /** Edits, of which swapping two neighbours is one. */
    private static int distance(String from, String to) {
        int[][] edits = new int[from.length() + 1][to.length() + 1];
        for (int i = 0; i <= from.length(); i++) {
            for (int j = 0; j <= to.length(); j++) {
                edits[i][j] = i == 0 || j == 0
                        ? i + j
                        : Math.min(
                                Math.min(edits[i - 1][j], edits[i][j - 1]) + 1,
                                edits[i - 1][j - 1] + (from.charAt(i - 1) == to.charAt(j - 1) ? 0 : 1));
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
        // A record cannot have a component called wait.
        return component.getName().equals("maxWait")
                ? "wait"
                : DataObjectPropertyName.toDashedForm(component.getName());
    }
}
