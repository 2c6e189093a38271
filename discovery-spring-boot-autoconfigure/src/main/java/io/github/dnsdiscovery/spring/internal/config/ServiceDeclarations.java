package io.github.dnsdiscovery.spring.internal.config;

import io.github.dnsdiscovery.DiscoveryException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.springframework.boot.context.properties.bind.BindException;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.boot.context.properties.bind.PlaceholdersResolver;
import org.springframework.boot.context.properties.bind.PropertySourcesPlaceholdersResolver;
import org.springframework.boot.context.properties.source.ConfigurationProperty;
import org.springframework.boot.context.properties.source.ConfigurationPropertyName;
import org.springframework.boot.context.properties.source.ConfigurationPropertySource;
import org.springframework.boot.context.properties.source.ConfigurationPropertySources;
import org.springframework.boot.context.properties.source.IterableConfigurationPropertySource;
import org.springframework.boot.context.properties.source.MapConfigurationPropertySource;
import org.springframework.core.env.Environment;
import org.springframework.core.env.SystemEnvironmentPropertySource;

/** The settings in an environment, apart from other people's keys. No placeholder is resolved until they are bound. */
public final class ServiceDeclarations {
    static final ConfigurationPropertyName ROOT = ConfigurationPropertyName.of("discovery");

    private final Environment environment;

    /** In order of precedence, with our keys alone and in one spelling. */
    private final List<ConfigurationPropertySource> sources = new ArrayList<>();

    private final List<WrittenKey> settings = new ArrayList<>();
    private final List<WrittenKey> others = new ArrayList<>();
    private final Map<String, String> namesByUniform = new HashMap<>();
    private final Set<String> speltInAFile = new HashSet<>();

    private ServiceDeclarations(Environment environment) {
        this.environment = environment;
        for (ConfigurationPropertySource source : ConfigurationPropertySources.get(environment)) {
            if (source instanceof IterableConfigurationPropertySource listed) {
                read(listed);
            } else {
                sources.add(source);
            }
        }
    }

    public static ServiceDeclarations in(Environment environment) {
        return new ServiceDeclarations(environment);
    }

    private void read(IterableConfigurationPropertySource source) {
        boolean variables = source.getUnderlyingSource() instanceof SystemEnvironmentPropertySource;
        Map<String, Object> ours = new LinkedHashMap<>();
        for (ConfigurationPropertyName name : source) {
            ConfigurationProperty property = ROOT.isAncestorOf(name) && !(variables && isServiceLink(name, source))
                    ? source.getConfigurationProperty(name)
                    : null;
            if (property != null) {
                WrittenKey key = new WrittenKey(name, property.getValue(), variables);
                (key.setting == null ? others : settings).add(key);
                if (key.setting != null && (key.service == null || declare(key.service, variables))) {
                    ours.putIfAbsent(key.canonical(), key.value);
                }
            }
        }
        if (!ours.isEmpty()) {
            sources.add(new MapConfigurationPropertySource(ours));
        }
    }

    /** Kubernetes sets NAME_SERVICE_HOST, NAME_PORT and more for each Service, such as one called discovery-mongodb. */
    private static boolean isServiceLink(ConfigurationPropertyName name, ConfigurationPropertySource source) {
        for (int end = 1; end < name.getNumberOfElements(); end++) {
            String next = name.getElement(end, ConfigurationPropertyName.Form.UNIFORM);
            if ((next.equals("port") || (next.equals("service") && end + 1 < name.getNumberOfElements()))
                    && source.getConfigurationProperty(name.chop(end).append("service.host")) != null) {
                return true;
            }
        }
        return false;
    }

    /** Says whether the name can be part of a key. */
    private boolean declare(String name, boolean byVariable) {
        // A file spells the name as it is meant. A variable can at best show where its dashes are.
        if (!byVariable) {
            speltInAFile.add(uniform(name));
            namesByUniform.put(uniform(name), name);
        } else if (!speltInAFile.contains(uniform(name))) {
            namesByUniform.merge(
                    uniform(name), name, (known, other) -> known.length() >= other.length() ? known : other);
        }
        return isLegal(name);
    }

    private static boolean isLegal(String name) {
        return name.matches("[A-Za-z0-9][A-Za-z0-9_-]*");
    }

    public static boolean isEnabled(Environment environment) {
        return binder(ConfigurationPropertySources.get(environment), environment)
                .bind("discovery.enabled", Boolean.class)
                .orElse(true);
    }

    /** The names, sorted. */
    public List<String> names() {
        return namesByUniform.values().stream().sorted().toList();
    }

    /** Whether only variables declare the service, so that nobody knows for sure where its name has dashes. */
    public boolean isFromVariables(String name) {
        return namesByUniform.containsKey(uniform(name)) && !speltInAFile.contains(uniform(name));
    }

    /** Whether any key is under {@code discovery}, ours or not. */
    public boolean isEmpty() {
        return settings.isEmpty() && others.isEmpty();
    }

    /** The spelling under which Boot takes two names for the same. */
    public static String uniform(String name) {
        return name.toLowerCase(Locale.ROOT).replace("-", "").replace("_", "");
    }

    static boolean isAmong(List<String> declared, String name) {
        return declared.stream().map(ServiceDeclarations::uniform).anyMatch(uniform(name)::equals);
    }

    public DiscoveryProperties bind() {
        Set<String> problems = new LinkedHashSet<>();
        others.stream()
                .map(key -> key.objection(namesByUniform.keySet()))
                .filter(Objects::nonNull)
                .forEach(problems::add);
        for (String name : names()) {
            if (!isLegal(name)) {
                problems.add("The service name '" + name
                        + "' cannot be part of a property key: use letters, digits and dashes.");
            }
        }
        if (!problems.isEmpty()) {
            throw StartupFailure.ofSettings(List.copyOf(problems), names());
        }
        try {
            return new WrittenValues(
                            sources,
                            namesByUniform.keySet(),
                            binder(sources, environment),
                            new HandWrittenValues(environment, this::spell))
                    .bind(ROOT, DiscoveryProperties.class);
        } catch (BindException e) {
            // Not chained: a cause would quote the value, which may be a misplaced URI.
            String problem = e.getCause() instanceof DiscoveryException ours
                    ? ours.getMessage()
                    : "The value of " + spell(e.getName()) + " is invalid: give " + expected(e) + ".";
            throw StartupFailure.ofSettings(List.of(problem), names());
        }
    }

    /** A bound key, with its service's name as it was declared. */
    private String spell(ConfigurationPropertyName key) {
        String[] parts = key.toString().split("\\.", 4);
        return parts.length == 4 && parts[1].equals("services")
                ? "discovery.services." + namesByUniform.get(parts[2]) + "." + parts[3]
                : key.toString();
    }

    /** A properties file and an env file keep a space after a value. */
    private static Binder binder(Iterable<ConfigurationPropertySource> sources, Environment environment) {
        PlaceholdersResolver placeholders = new PropertySourcesPlaceholdersResolver(environment);
        return new Binder(sources, value -> {
            Object resolved = placeholders.resolvePlaceholders(value);
            return resolved instanceof String text ? text.strip() : resolved;
        });
    }

    private static String expected(BindException failure) {
        Class<?> type = failure.getTarget().getType().toClass();
        Object[] choices = type.getEnumConstants();
        if (choices != null) {
            return Stream.of(choices)
                    .map(choice -> choice.toString().toLowerCase(Locale.ROOT))
                    .collect(Collectors.joining(" or "));
        }
        return switch (type.getSimpleName()) {
            case "Duration" -> "a duration such as 500ms, 30s or 5m";
            case "boolean", "Boolean" -> "true or false";
            case "Integer" -> "a whole number";
            case "List" -> "a list without gaps, or values with commas between them";
            default -> "text whose placeholders resolve";
        };
    }
}
