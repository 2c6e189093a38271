package io.github.dnsdiscovery.spring.internal.config;

import io.github.dnsdiscovery.spring.internal.routing.ServiceHosts;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.springframework.core.env.ConfigurableEnvironment;

/**
 * Refuses a reference to a service in a property that Boot reads while it loads the configuration, before any DNS
 * lookup.
 */
public final class BootstrapPropertyValidator {
    private static final List<String> ALWAYS_READ_EARLY = List.of(
            "spring.config.import",
            "spring.config.location",
            "spring.config.additional-location",
            "spring.config.name",
            "spring.profiles.active",
            "spring.profiles.include",
            "logging.config",
            "logging.file.name",
            "logging.file.path");

    /** The keys that Boot reads early only if {@code spring.config.import} has a certain prefix, by that prefix. */
    private static final Map<String, List<String>> READ_EARLY_IF_IMPORTED = Map.of(
            "configserver:", List.of("spring.cloud.config.uri"),
            "vault:", List.of("spring.cloud.vault.uri", "spring.cloud.vault.host", "spring.cloud.vault.port"),
            "consul:", List.of("spring.cloud.consul.host", "spring.cloud.consul.port"),
            "zookeeper:", List.of("spring.cloud.zookeeper.connect-string"),
            "nacos:", List.of("spring.cloud.nacos.config.server-addr", "spring.cloud.nacos.server-addr"));

    private BootstrapPropertyValidator() {}

    /** Call it before the discovered properties are added to the environment. */
    public static void validate(ConfigurableEnvironment environment, List<String> declared) {
        List<String> keys = new ArrayList<>(ALWAYS_READ_EARLY);
        String imports = String.join(",", values(environment, "spring.config.import"));
        // Spring Cloud's bootstrap context uses the config server even without an entry in spring.config.import.
        boolean bootstrap = environment.getPropertySources().contains("springCloudDefaultProperties");
        READ_EARLY_IF_IMPORTED.forEach((prefix, clientKeys) -> {
            if (imports.contains(prefix) || (bootstrap && prefix.equals("configserver:"))) {
                keys.addAll(clientKeys);
            }
        });
        List<ConfigurationProblem> problems = keys.stream()
                .filter(key -> values(environment, key).stream().anyMatch(BootstrapPropertyValidator::refersToService))
                .map(key -> new ConfigurationProblem(
                        key + " cannot name a service, because Boot reads it before any service is discovered.",
                        "Set " + key + " to a fixed address."))
                .toList();
        if (!problems.isEmpty()) {
            throw StartupFailure.ofSettings(problems, declared);
        }
    }

    private static boolean refersToService(String value) {
        return value.contains("${discovered.")
                || ServiceHosts.find(value).stream().anyMatch(host -> value.startsWith("://", host.start() - 3));
    }

    /** Returns the key's own value, and the values of its elements if it is a list. */
    private static List<String> values(ConfigurableEnvironment environment, String key) {
        List<String> values = new ArrayList<>();
        if (environment.containsProperty(key)) {
            values.add(PlaceholderValidator.effectiveValue(environment, key));
        }
        for (int i = 0; environment.containsProperty(key + "[" + i + "]"); i++) {
            values.add(PlaceholderValidator.effectiveValue(environment, key + "[" + i + "]"));
        }
        return values;
    }
}
