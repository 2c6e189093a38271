package io.github.dnsdiscovery.spring.internal.routing;

import io.github.dnsdiscovery.spring.internal.routing.ServiceReference.Syntax;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import org.springframework.core.env.ConfigurableEnvironment;
import org.springframework.core.env.EnumerablePropertySource;
import org.springframework.core.env.Environment;
import org.springframework.core.env.PropertySource;
import org.springframework.util.PropertyPlaceholderHelper;

/**
 * Lists the effective properties of an environment, and the references to services in their values. It reads the
 * enumerable property sources once, when it is created.
 */
public final class EnvironmentScanner {
    private static final String DISCOVERED_PREFIX = "discovered.";
    private static final PropertyPlaceholderHelper PLACEHOLDERS =
            new PropertyPlaceholderHelper("${", "}", ":", '\\', true);
    private static final Pattern PLACEHOLDER = Pattern.compile("\\$\\{discovered\\.([\\w-]+)\\.");
    private static final Pattern GRPC_TARGET = Pattern.compile("(?i)discovered:/+([\\w-]+)");

    /** Matches text that ends where a host name can begin. After a single slash, for example, a database's name begins. */
    private static final Pattern BEFORE_HOST = Pattern.compile("(?i)(?:^|//|[@,( ]|(?:host|serverName)\\s*=)\\z");

    /** A property as its source holds it, with no placeholder resolved. */
    public record Property(String key, String value) {}

    private final Environment environment;
    private final boolean includeComputed;

    /** The elements of a list share one entry, because a higher property source replaces a list as a whole. */
    private final Map<String, List<Property>> byUniformKey = new LinkedHashMap<>();

    private EnvironmentScanner(Environment environment, boolean includeComputed) {
        this.environment = environment;
        this.includeComputed = includeComputed;
        if (environment instanceof ConfigurableEnvironment configurable) {
            for (PropertySource<?> source : configurable.getPropertySources()) {
                if (source instanceof EnumerablePropertySource<?> enumerable) {
                    read(enumerable).forEach(byUniformKey::putIfAbsent);
                }
            }
        }
    }

    /**
     * Scans the values that are stored as text. Use this before the context is refreshed, when a test's dynamic
     * properties must not be called yet.
     */
    public static EnvironmentScanner ofStaticValues(Environment environment) {
        return new EnvironmentScanner(environment, false);
    }

    /** Scans the values as beans see them, which includes dynamic and decrypted ones. Use this once beans are being created. */
    public static EnvironmentScanner ofAllValues(Environment environment) {
        return new EnvironmentScanner(environment, true);
    }

    private Map<String, List<Property>> read(EnumerablePropertySource<?> source) {
        Map<String, List<Property>> properties = new LinkedHashMap<>();
        for (String key : source.getPropertyNames()) {
            // Once beans are created, the environment also holds the discovered properties, which configure no client.
            if (!includeComputed || !key.startsWith(DISCOVERED_PREFIX)) {
                properties
                        .computeIfAbsent(uniformKey(key), absent -> new ArrayList<>())
                        .add(new Property(key, valueOf(source, key)));
            }
        }
        return properties;
    }

    private String valueOf(EnumerablePropertySource<?> source, String key) {
        if (!includeComputed) {
            return EnvironmentPrecheck.staticValue(source, key);
        }
        try {
            return Objects.toString(source.getProperty(key), "");
        } catch (RuntimeException unreadable) {
            // No client can have been configured from a property that cannot be read.
            return "";
        }
    }

    /** Returns the properties that no higher property source overrides. */
    public List<Property> properties() {
        List<Property> properties = new ArrayList<>();
        for (List<Property> elements : byUniformKey.values()) {
            properties.addAll(elements);
        }
        return properties;
    }

    /** Returns every reference to a service, whether a value holds it directly or through a placeholder. */
    public List<ServiceReference> references() {
        Set<ServiceReference> references = new LinkedHashSet<>();
        for (Property property : properties()) {
            String value = resolve(property.value());
            // Resolving replaces ${discovered.NAME.KEY:default} by its default, so the raw value is searched too.
            String resolvedAndRaw = value + " " + property.value();
            if (!resolvedAndRaw.toLowerCase(Locale.ROOT).contains("discovered")) {
                continue;
            }
            String key = property.key();
            ClientType client = ClientType.of(key, value);
            for (ServiceHosts.Match host : ServiceHosts.find(value)) {
                if (BEFORE_HOST.matcher(value).region(0, host.start()).find()) {
                    references.add(new ServiceReference(key, value, host.name(), Syntax.HOST, client));
                }
            }
            Matcher placeholder = PLACEHOLDER.matcher(resolvedAndRaw);
            while (placeholder.find()) {
                references.add(new ServiceReference(key, value, placeholder.group(1), Syntax.PLACEHOLDER, client));
            }
            Matcher target = GRPC_TARGET.matcher(value);
            if (target.matches()) {
                references.add(new ServiceReference(key, value, target.group(1), Syntax.GRPC_TARGET, client));
            }
        }
        return List.copyOf(references);
    }

    /**
     * Resolves the placeholders in a value. One that has neither a value nor a default stays in the text, and
     * {@code ${discovered...}} never has a value here. If resolving fails, as for a circular reference, the result is empty.
     */
    public String resolve(String value) {
        if (!value.contains("${")) {
            return value;
        }
        try {
            return PLACEHOLDERS.replacePlaceholders(value, this::placeholderValue);
        } catch (RuntimeException unresolvable) {
            return "";
        }
    }

    /** Returns the {@code discovered.*} keys that a property's value needs, directly or through other properties. */
    public Set<String> discoveredKeysOf(String key) {
        Set<String> keys = new LinkedHashSet<>();
        try {
            PLACEHOLDERS.replacePlaceholders("${" + key + "}", placeholder -> {
                if (placeholder.startsWith(DISCOVERED_PREFIX) && !placeholder.contains(":")) {
                    keys.add(placeholder);
                }
                return placeholderValue(placeholder);
            });
        } catch (RuntimeException circular) {
            // No bean can have been bound from a value that cannot be resolved.
        }
        return keys;
    }

    private @Nullable String placeholderValue(String key) {
        // Spring first asks for "key:default" as a whole, which must not match a key that has the same letters.
        if (key.startsWith(DISCOVERED_PREFIX) || key.contains(":")) {
            return null;
        }
        List<Property> elements = byUniformKey.get(uniformKey(key));
        if (elements == null) {
            // A property source that cannot be enumerated may have the key.
            return includeComputed ? environment.getProperty(key) : null;
        }
        for (Property element : elements) {
            if (element.key().equals(key)) {
                return element.value();
            }
        }
        return elements.get(0).value();
    }

    /**
     * Returns a key's letters and digits in lower case, without list indexes. The result is the same for all spellings
     * that Boot's relaxed binding accepts: {@code spring.ldap.urls[0]} and {@code SPRING_LDAP_URLS_0} both give
     * {@code springldapurls}.
     */
    static String uniformKey(String key) {
        char beforeIndex = key.indexOf('.') < 0 ? '_' : '[';
        StringBuilder uniform = new StringBuilder();
        boolean inIndex = false;
        for (int i = 0; i < key.length(); i++) {
            char next = key.charAt(i);
            if (!Character.isDigit(next)) {
                inIndex = next == beforeIndex;
            }
            if (Character.isLetterOrDigit(next) && !inIndex) {
                uniform.append(Character.toLowerCase(next));
            }
        }
        return uniform.toString();
    }

    /** Returns the resolved value of each property that uses {@code NAME.discovered} as a host, by its canonical key. */
    public static Map<String, String> valuesWithServiceHosts(Environment environment) {
        Map<String, String> values = new TreeMap<>();
        for (ServiceReference reference : ofAllValues(environment).references()) {
            if (reference.syntax() == ServiceReference.Syntax.HOST) {
                values.put(reference.canonicalKey(), reference.value());
            }
        }
        return values;
    }
}
