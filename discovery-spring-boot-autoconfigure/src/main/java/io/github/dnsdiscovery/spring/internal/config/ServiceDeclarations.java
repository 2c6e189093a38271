package io.github.dnsdiscovery.spring.internal.config;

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
import org.springframework.boot.context.properties.bind.Bindable;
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

/**
 * The starter's properties in an environment, separated from the application's own keys under {@code discovery}. No
 * placeholder is resolved before {@link #bind}.
 */
public final class ServiceDeclarations {
    static final ConfigurationPropertyName ROOT = ConfigurationPropertyName.of("discovery");

    private final Environment environment;

    /**
     * The sources to bind from, in order of precedence. An enumerable source is reduced to the starter's keys, in
     * canonical form.
     */
    private final List<ConfigurationPropertySource> sources = new ArrayList<>();

    private final List<ParsedPropertyKey> knownKeys = new ArrayList<>();
    private final List<ParsedPropertyKey> unknownKeys = new ArrayList<>();
    private final Map<String, String> namesByUniform = new HashMap<>();
    private final Set<String> declaredInFile = new HashSet<>();

    private ServiceDeclarations(Environment environment) {
        this.environment = environment;
        for (ConfigurationPropertySource source : ConfigurationPropertySources.get(environment)) {
            if (source instanceof IterableConfigurationPropertySource iterable) {
                read(iterable);
            } else {
                sources.add(source);
            }
        }
    }

    public static ServiceDeclarations in(Environment environment) {
        return new ServiceDeclarations(environment);
    }

    private void read(IterableConfigurationPropertySource source) {
        boolean isSystemEnvironment = source.getUnderlyingSource() instanceof SystemEnvironmentPropertySource;
        Map<String, Object> values = new LinkedHashMap<>();
        for (ConfigurationPropertyName name : source) {
            if (!ROOT.isAncestorOf(name) || (isSystemEnvironment && isServiceLink(name, source))) {
                continue;
            }
            ConfigurationProperty property = source.getConfigurationProperty(name);
            if (property == null) {
                continue;
            }
            ParsedPropertyKey key = new ParsedPropertyKey(name, property.getValue(), isSystemEnvironment);
            if (key.setting == null) {
                unknownKeys.add(key);
                continue;
            }
            knownKeys.add(key);
            if (key.service != null) {
                declare(key.service, isSystemEnvironment);
            }
            if (key.service == null || isLegal(key.service)) {
                values.putIfAbsent(key.canonical(), key.value);
            }
        }
        if (!values.isEmpty()) {
            sources.add(new MapConfigurationPropertySource(values));
        }
    }

    /**
     * Returns whether Kubernetes set the variable. It sets NAME_SERVICE_HOST, NAME_PORT and others for each Service,
     * and those of a Service called discovery-mongodb would look like the starter's settings.
     */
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

    /** Records a service's name in the best spelling that has been seen. */
    private void declare(String name, boolean byVariable) {
        // A file gives the exact name. An environment variable loses the case, and shows dashes only if it has
        // underscores in their place, so the longest spelling is the best.
        if (!byVariable) {
            declaredInFile.add(uniform(name));
            namesByUniform.put(uniform(name), name);
        } else if (!declaredInFile.contains(uniform(name))) {
            namesByUniform.merge(
                    uniform(name), name, (known, other) -> known.length() >= other.length() ? known : other);
        }
    }

    private static boolean isLegal(String name) {
        return name.matches("[A-Za-z0-9][A-Za-z0-9_-]*");
    }

    public static boolean isEnabled(Environment environment) {
        return binder(ConfigurationPropertySources.get(environment), environment)
                .bind("discovery.enabled", Boolean.class)
                .orElse(true);
    }

    /** Returns the names of the declared services, sorted. */
    public List<String> names() {
        return namesByUniform.values().stream().sorted().toList();
    }

    /**
     * Returns whether only environment variables declare the service, so that it is unknown where its name has dashes.
     */
    public boolean isFromVariables(String name) {
        return namesByUniform.containsKey(uniform(name)) && !declaredInFile.contains(uniform(name));
    }

    /** Returns true if there is no key at all under {@code discovery}, not even one of the application's own. */
    public boolean isEmpty() {
        return knownKeys.isEmpty() && unknownKeys.isEmpty();
    }

    /** Returns a name in lower case without dashes and underscores. Boot treats names as equal if this form is. */
    public static String uniform(String name) {
        return name.toLowerCase(Locale.ROOT).replace("-", "").replace("_", "");
    }

    static boolean isAmong(List<String> declared, String name) {
        return declared.stream().map(ServiceDeclarations::uniform).anyMatch(uniform(name)::equals);
    }

    /**
     * Binds the properties.
     *
     * @throws StartupFailure if a key is misspelt, or a service's name or a value is invalid
     */
    public DiscoveryProperties bind() {
        Set<ConfigurationProblem> problems = new LinkedHashSet<>();
        unknownKeys.stream()
                .map(key -> key.problem(namesByUniform.keySet()))
                .filter(Objects::nonNull)
                .forEach(problems::add);
        for (String name : names()) {
            if (!isLegal(name)) {
                problems.add(new ConfigurationProblem(
                        "The service name '" + name + "' cannot be part of a property key.",
                        "Rename the service, using only letters, digits and dashes."));
            }
        }
        if (!problems.isEmpty()) {
            throw StartupFailure.ofSettings(problems, names());
        }
        try {
            return binder(sources, environment)
                    .bindOrCreate(
                            ROOT,
                            Bindable.of(DiscoveryProperties.class),
                            new ValidatingBindHandler(environment, this::displayName));
        } catch (BindException e) {
            // The exception is not kept as the cause, because it quotes the value, which may be a URI with a password.
            if (e.getCause() instanceof ValidatingBindHandler.RefusedValueException refused) {
                throw StartupFailure.ofSettings(String.valueOf(refused.getMessage()), refused.action, names());
            }
            String key = displayName(e.getName());
            throw StartupFailure.ofSettings(
                    "The value of " + key + " is invalid.", "Set " + key + " to " + expectedFormat(e) + ".", names());
        }
    }

    /**
     * Binds the properties for a test that has its own name server, without those that {@link IsolatingBindHandler} leaves out.
     * Call {@link #bind} first, which reports invalid values.
     */
    public DiscoveryProperties bindIsolated() {
        return binder(sources, environment)
                .bindOrCreate(ROOT, Bindable.of(DiscoveryProperties.class), new IsolatingBindHandler());
    }

    /** Returns the value of each setting that is in force, by the key's canonical form, with its placeholders resolved. */
    Map<String, String> values(PlaceholdersResolver placeholders) {
        Map<String, String> values = new HashMap<>();
        for (ParsedPropertyKey key : knownKeys) {
            values.computeIfAbsent(
                    key.canonical(),
                    absent -> String.valueOf(placeholders.resolvePlaceholders(key.value))
                            .strip());
        }
        return values;
    }

    /** Returns a key for a message, with the service's name as it was declared. */
    private String displayName(ConfigurationPropertyName key) {
        String[] parts = key.toString().split("\\.", 4);
        return parts.length == 4 && parts[1].equals("services")
                ? "discovery.services." + namesByUniform.get(parts[2]) + "." + parts[3]
                : key.toString();
    }

    /** Returns a binder that strips values, because properties files and env files keep trailing spaces. */
    private static Binder binder(Iterable<ConfigurationPropertySource> sources, Environment environment) {
        PlaceholdersResolver placeholders = new PropertySourcesPlaceholdersResolver(environment);
        return new Binder(sources, value -> {
            Object resolved = placeholders.resolvePlaceholders(value);
            return resolved instanceof String text ? text.strip() : resolved;
        });
    }

    private static String expectedFormat(BindException failure) {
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
