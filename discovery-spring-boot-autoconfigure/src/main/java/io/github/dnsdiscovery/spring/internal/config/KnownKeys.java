package io.github.dnsdiscovery.spring.internal.config;

import java.lang.reflect.RecordComponent;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.springframework.boot.context.properties.bind.DataObjectPropertyName;
import org.springframework.boot.context.properties.source.ConfigurationProperty;
import org.springframework.boot.context.properties.source.ConfigurationPropertyName;
import org.springframework.boot.context.properties.source.ConfigurationPropertySource;
import org.springframework.boot.context.properties.source.ConfigurationPropertySources;
import org.springframework.core.env.Environment;
import org.springframework.core.env.SystemEnvironmentPropertySource;

/** Catches misspelt keys, which Boot would ignore. */
public final class KnownKeys {

    /** The keys under {@code discovery}, but for the services'. */
    public static final List<String> SHARED = keysOf(DiscoveryProperties.class, "");

    /** The keys under {@code discovery.services.NAME}. */
    public static final List<String> OF_SERVICE = keysOf(DiscoveryProperties.Service.class, "");

    private KnownKeys() {}

    static boolean isOfService(ConfigurationPropertyName key) {
        return key.getNumberOfElements() > 2 && element(key, 1).equals("services");
    }

    static List<String> problems(Environment environment) {
        Set<String> problems = new LinkedHashSet<>();
        for (ConfigurationPropertySource source : ConfigurationPropertySources.get(environment)) {
            boolean variables = source.getUnderlyingSource() instanceof SystemEnvironmentPropertySource;
            for (ConfigurationPropertyName key : ServiceDeclarations.keys(source)) {
                if (isOfService(key)) {
                    if (!matches(key, 3, OF_SERVICE, variables)) {
                        problems.add(
                                "The setting " + key + " is unknown. Under discovery.services.NAME the valid ones are "
                                        + String.join(", ", OF_SERVICE) + ".");
                    }
                } else if (!matches(key, 1, SHARED, variables)
                        && !isEmptyGroup(key, source)
                        && (!variables || isInGroup(key))) {
                    problems.add(
                            "The setting " + key + " is unknown. Under discovery the valid ones are services.NAME.uri, "
                                    + String.join(", ", SHARED) + ".");
                }
            }
        }
        return new ArrayList<>(problems);
    }

    /** Other variables may be somebody else's: Kubernetes sets DISCOVERY_PORT for a service of that name. */
    private static boolean isInGroup(ConfigurationPropertyName key) {
        return key.getNumberOfElements() > 2
                && SHARED.stream().anyMatch(known -> known.startsWith(element(key, 1) + "."));
    }

    /** What YAML leaves of a heading whose lines are all commented out. */
    private static boolean isEmptyGroup(ConfigurationPropertyName key, ConfigurationPropertySource source) {
        ConfigurationProperty property = source.getConfigurationProperty(key);
        return key.getNumberOfElements() == 2
                && property != null
                && "".equals(property.getValue().toString());
    }

    private static boolean matches(ConfigurationPropertyName key, int from, List<String> known, boolean variables) {
        int end = key.getNumberOfElements() - (key.isNumericIndex(key.getNumberOfElements() - 1) ? 1 : 0);
        // In a variable's name, an underscore stands for a dot or a dash.
        String separator = variables ? "" : ".";
        String written =
                IntStream.range(from, end).mapToObj(i -> element(key, i)).collect(Collectors.joining(separator));
        return known.stream()
                .anyMatch(valid -> ServiceDeclarations.uniform(valid)
                        .replace(".", separator)
                        .equals(written));
    }

    private static String element(ConfigurationPropertyName key, int index) {
        return key.getElement(index, ConfigurationPropertyName.Form.UNIFORM);
    }

    private static List<String> keysOf(Class<?> group, String prefix) {
        List<String> keys = new ArrayList<>();
        for (RecordComponent component : group.getRecordComponents()) {
            // A record cannot have a component called wait.
            String key = prefix
                    + (component.getName().equals("maxWait")
                            ? "wait"
                            : DataObjectPropertyName.toDashedForm(component.getName()));
            if (component.getType().isRecord()) {
                keys.addAll(keysOf(component.getType(), key + "."));
            } else if (component.getType() != Map.class) {
                keys.add(key);
            }
        }
        return List.copyOf(keys);
    }
}
