package io.github.dnsdiscovery.internal.text;

import java.util.ArrayList;
import java.util.List;

/** Cleans up comma-separated lists from settings and URIs. */
public final class Lists {
    private Lists() {}

    /**
     * Strips spaces and trailing commas, and drops empty entries. If all entries are empty, one is kept, so that the
     * caller's validation refuses the list.
     */
    public static List<String> tidy(List<String> written) {
        List<String> entries = new ArrayList<>(written.size());
        for (String entry : written) {
            String text = entry.strip();
            if (text.endsWith(",")) {
                text = text.substring(0, text.length() - 1).strip();
            }
            if (!text.isEmpty()) {
                entries.add(text);
            }
        }
        return entries.isEmpty() && !written.isEmpty() ? List.of("") : entries;
    }

    public static List<String> split(String commaSeparated) {
        return tidy(List.of(commaSeparated.split(",", -1)));
    }
}
