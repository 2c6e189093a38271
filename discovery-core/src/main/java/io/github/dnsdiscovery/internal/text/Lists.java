package io.github.dnsdiscovery.internal.text;

import java.util.ArrayList;
import java.util.List;

/** Lists as people write them. */
public final class Lists {
    private Lists() {}

    /** The entries without stray spaces or what a trailing comma leaves. One entry stays, for its check to refuse. */
    public static List<String> tidy(List<String> written) {
        List<String> entries = new ArrayList<>(written.size());
        for (String entry : written) {
            String text = entry.strip();
            text = text.endsWith(",") ? text.substring(0, text.length() - 1).strip() : text;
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
