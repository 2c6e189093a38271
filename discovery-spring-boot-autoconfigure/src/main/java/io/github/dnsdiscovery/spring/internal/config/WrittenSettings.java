package io.github.dnsdiscovery.spring.internal.config;

import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.springframework.core.env.ConfigurableEnvironment;
import org.springframework.core.env.EnumerablePropertySource;
import org.springframework.core.env.PropertySource;
import org.springframework.util.PropertyPlaceholderHelper;

/** The values in force, as they were written. It calls none of a test's dynamic properties, whose containers may not run yet. */
final class WrittenSettings {
    private static final PropertyPlaceholderHelper PLACEHOLDERS =
            new PropertyPlaceholderHelper("${", "}", ":", '\\', true);

    record Setting(String key, String value) {}

    /** A list has one entry, with each of its elements. */
    private final Map<String, List<Setting>> bySpelling = new LinkedHashMap<>();

    WrittenSettings(ConfigurableEnvironment environment) {
        for (PropertySource<?> source : environment.getPropertySources()) {
            if (source instanceof EnumerablePropertySource<?> listed) {
                Map<String, List<Setting>> own = new LinkedHashMap<>();
                for (String key : listed.getPropertyNames()) {
                    own.computeIfAbsent(letters(key), absent -> new ArrayList<>())
                            .add(new Setting(key, Mentions.textOf(listed, key)));
                }
                own.forEach(bySpelling::putIfAbsent);
            }
        }
    }

    List<Setting> all() {
        return bySpelling.values().stream().flatMap(List::stream).toList();
    }

    /** A placeholder that nothing fills stays as it is. */
    String resolve(String value) {
        try {
            return PLACEHOLDERS.replacePlaceholders(value, key -> {
                List<Setting> found = bySpelling.get(letters(key));
                return found == null ? null : found.get(0).value();
            });
        } catch (IllegalArgumentException circular) {
            return "";
        }
    }

    /** The same however Boot lets a key be spelt: as a variable, in camel case, or as an element of a list. */
    static String letters(String key) {
        StringBuilder letters = new StringBuilder();
        boolean inWord = false;
        for (int i = 0; i < key.length(); i++) {
            char next = key.charAt(i);
            inWord = Character.isLetter(next) || (inWord && Character.isDigit(next));
            if (inWord) {
                letters.append(Character.toLowerCase(next));
            }
        }
        return letters.toString();
    }
}
