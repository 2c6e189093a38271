package io.github.dnsdiscovery.spring.internal.config;

import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.context.properties.source.ConfigurationPropertyName;

/**
 * One property under {@code discovery}, split into the service and the setting that it configures. The property need
 * not be meant for this starter, because applications keep keys of their own under the same prefix.
 */
final class ParsedPropertyKey {
    private static final Pattern SERVICE_URI =
            Pattern.compile("(?i)\\s*([a-z0-9.+-]*srv|dns|dnssd|openstack|xmpp|lightning)://.*");

    final boolean isVariable;
    final Object value;

    /** The service that the key appears to configure, or null if the key is not under {@code discovery.services}. */
    final @Nullable String service;

    /** The setting's key, relative to its service or to {@code discovery}, or null if there is no such setting. */
    final @Nullable String setting;

    private final ConfigurationPropertyName name;
    private final List<String> elements = new ArrayList<>();
    private final String index;
    private final String separator;

    ParsedPropertyKey(ConfigurationPropertyName name, Object value, boolean isVariable) {
        this.name = name;
        this.value = value;
        this.isVariable = isVariable;
        int end = name.getNumberOfElements() - (name.isNumericIndex(name.getNumberOfElements() - 1) ? 1 : 0);
        this.index = end < name.getNumberOfElements()
                ? "[" + name.getLastElement(ConfigurationPropertyName.Form.UNIFORM) + "]"
                : "";
        for (int i = 1; i < end; i++) {
            elements.add(name.getElement(i, ConfigurationPropertyName.Form.UNIFORM));
        }
        this.separator = isVariable ? "" : ".";
        if (elements.size() < 2 || !elements.get(0).equals("services")) {
            this.service = null;
            this.setting = KnownKeys.findExact(elements, KnownKeys.SHARED, separator);
            return;
        }
        // In an environment variable, the service's name may contain underscores too, so it ends where a known setting
        // begins.
        int nameEnd = 2;
        while (isVariable
                && nameEnd < elements.size()
                && KnownKeys.findExact(elementsFrom(nameEnd), KnownKeys.OF_SERVICE, "") == null) {
            nameEnd++;
        }
        this.setting = KnownKeys.findExact(elementsFrom(nameEnd), KnownKeys.OF_SERVICE, separator);
        if (isVariable) {
            this.service = String.join("-", elements.subList(1, setting == null ? 2 : nameEnd));
        } else {
            this.service = name.getElement(2, ConfigurationPropertyName.Form.ORIGINAL);
        }
    }

    private List<String> elementsFrom(int start) {
        return elements.subList(start, elements.size());
    }

    /** Returns the key in the canonical form under which it is bound. */
    String canonical() {
        return "discovery." + (service == null ? "" : "services." + ServiceDeclarations.uniform(service) + ".")
                + setting + index;
    }

    /**
     * Returns why an unknown key must stop start-up, or null if the key seems to be the application's own.
     *
     * @param declared the names of the declared services, in uniform spelling
     */
    @Nullable
    ConfigurationProblem problem(Set<String> declared) {
        if (value.toString().isEmpty()) {
            // YAML gives an empty value to a key whose nested lines are all commented out.
            return null;
        }
        String suggestion = suggestion();
        boolean isOfDeclaredService = service != null
                && IntStream.rangeClosed(2, isVariable ? elements.size() : 2)
                        .anyMatch(end -> declared.contains(String.join("", elements.subList(1, end))));
        if (suggestion == null
                && !isOfDeclaredService
                && !SERVICE_URI.matcher(value.toString()).matches()) {
            return null;
        }
        String key = display(name.toString());
        String description = (isVariable ? "The environment variable " : "The setting ") + key + " is unknown.";
        if (suggestion != null) {
            description += " Did you mean " + display(suggestion) + "?";
        }
        String validKeys = service != null
                ? "Under discovery.services.NAME, the valid settings are " + String.join(", ", KnownKeys.OF_SERVICE)
                : "Under discovery, the valid settings are services.NAME.uri, " + String.join(", ", KnownKeys.SHARED);
        return new ConfigurationProblem(description, "Rename or remove " + key + ". " + validKeys + ".");
    }

    /** Returns the valid key that was probably meant, or null. */
    private @Nullable String suggestion() {
        if (service != null
                && SERVICE_URI.matcher(value.toString()).matches()
                && (elements.size() == 2 || isVariable)
                && KnownKeys.findSimilar(elements.subList(elements.size() - 1, elements.size()), KnownKeys.OF_SERVICE)
                        == null) {
            return name + ".uri";
        }
        if (elements.size() > 2 && KnownKeys.isSimilar(elements.get(0), "services")) {
            for (int nameEnd = 2; nameEnd < (isVariable ? elements.size() : 3); nameEnd++) {
                // A key that misspells both "services" and the setting is taken to be the application's own.
                String similar = service != null
                        ? KnownKeys.findSimilar(elementsFrom(nameEnd), KnownKeys.OF_SERVICE)
                        : KnownKeys.findExact(elementsFrom(nameEnd), KnownKeys.OF_SERVICE, separator);
                if (similar != null && !(isVariable && service == null && similar.equals("port"))) {
                    return "discovery.services." + String.join("", elements.subList(1, nameEnd)) + "." + similar;
                }
            }
        }
        if (service != null) {
            return null;
        }
        String similar = KnownKeys.findSimilar(elements, KnownKeys.SHARED);
        return similar == null ? null : "discovery." + similar;
    }

    /** Spells a key as an environment variable if this property is one. */
    private String display(String key) {
        if (!isVariable) {
            return key;
        }
        return key.replace("-", "").replace("]", "").replaceAll("[.\\[]", "_").toUpperCase(Locale.ROOT);
    }
}
