package io.github.dnsdiscovery.spring.internal.config;

import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.context.properties.source.ConfigurationPropertyName;

/** One key under {@code discovery} as somebody wrote it, who may not have meant us: Eureka's users have such keys too. */
final class WrittenKey {
    private static final Pattern OUR_URI =
            Pattern.compile("(?i)\\s*([a-z0-9.+-]*srv|dns|dnssd|openstack|xmpp|lightning)://.*");

    final boolean isVariable;
    final Object value;

    /** The service that it sets something for, or seems to; null for any other key. */
    final @Nullable String service;

    /** The setting, relative to its service or to {@code discovery}; null if there is no such. */
    final @Nullable String setting;

    private final ConfigurationPropertyName name;
    private final List<String> elements = new ArrayList<>();
    private final String index;

    WrittenKey(ConfigurationPropertyName name, Object value, boolean isVariable) {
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
        String separator = isVariable ? "" : ".";
        if (elements.size() < 2 || !elements.get(0).equals("services")) {
            this.service = null;
            this.setting = KnownKeys.exactly(elements, KnownKeys.SHARED, separator);
            return;
        }
        // In a variable, the name may have underscores too: it ends where a setting begins.
        int nameEnd = 2;
        while (isVariable
                && nameEnd < elements.size()
                && KnownKeys.exactly(from(nameEnd), KnownKeys.OF_SERVICE, "") == null) {
            nameEnd++;
        }
        this.setting = KnownKeys.exactly(from(nameEnd), KnownKeys.OF_SERVICE, separator);
        this.service = isVariable
                ? String.join("-", elements.subList(1, setting == null ? 2 : nameEnd))
                : name.getElement(2, ConfigurationPropertyName.Form.ORIGINAL);
    }

    private List<String> from(int start) {
        return elements.subList(start, elements.size());
    }

    /** The key as Boot binds it, however it was spelt. */
    String canonical() {
        return "discovery." + (service == null ? "" : "services." + ServiceDeclarations.uniform(service) + ".")
                + setting + index;
    }

    /** For a key that is no setting: why it stops start-up, or null if it is somebody else's. */
    @Nullable
    String objection(Set<String> declared) {
        if (value.toString().isEmpty()) {
            // What YAML leaves of a heading whose lines are all commented out.
            return null;
        }
        String meant = meant();
        boolean ofDeclared = service != null
                && IntStream.rangeClosed(2, isVariable ? elements.size() : 2)
                        .anyMatch(end -> declared.contains(String.join("", elements.subList(1, end))));
        if (meant == null && !ofDeclared && !OUR_URI.matcher(value.toString()).matches()) {
            return null;
        }
        return "The " + (isVariable ? "variable " + asVariable(name.toString()) : "setting " + name) + " is unknown. "
                + (meant == null ? "" : "Did you mean " + (isVariable ? asVariable(meant) : meant) + "? ")
                + (service != null
                        ? "Under discovery.services.NAME the valid ones are " + String.join(", ", KnownKeys.OF_SERVICE)
                        : "Under discovery the valid ones are services.NAME.uri, "
                                + String.join(", ", KnownKeys.SHARED))
                + ".";
    }

    private @Nullable String meant() {
        if (service != null
                && OUR_URI.matcher(value.toString()).matches()
                && (elements.size() == 2 || isVariable)
                && KnownKeys.nearest(elements.subList(elements.size() - 1, elements.size()), KnownKeys.OF_SERVICE)
                        == null) {
            return name + ".uri";
        }
        if (elements.size() > 2 && KnownKeys.isNear(elements.get(0), "services")) {
            for (int nameEnd = 2; nameEnd < (isVariable ? elements.size() : 3); nameEnd++) {
                // Two slips at once are somebody else's key.
                String near = service != null
                        ? KnownKeys.nearest(from(nameEnd), KnownKeys.OF_SERVICE)
                        : KnownKeys.exactly(from(nameEnd), KnownKeys.OF_SERVICE, isVariable ? "" : ".");
                if (near != null && !(isVariable && service == null && near.equals("port"))) {
                    return "discovery.services." + String.join("", elements.subList(1, nameEnd)) + "." + near;
                }
            }
        }
        String near = service != null ? null : KnownKeys.nearest(elements, KnownKeys.SHARED);
        return near == null ? null : "discovery." + near;
    }

    private static String asVariable(String key) {
        return key.replace("-", "").replace("]", "").replaceAll("[.\\[]", "_").toUpperCase(Locale.ROOT);
    }
}
