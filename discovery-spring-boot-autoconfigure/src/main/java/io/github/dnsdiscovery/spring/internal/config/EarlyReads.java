package io.github.dnsdiscovery.spring.internal.config;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.springframework.core.env.ConfigurableEnvironment;

/** Catches a service in a setting that Boot reads while it loads the configuration, before any lookup. */
public final class EarlyReads {
    private static final List<String> ALWAYS = List.of(
            "spring.config.import",
            "spring.config.location",
            "spring.config.additional-location",
            "spring.config.name",
            "spring.profiles.active",
            "spring.profiles.include",
            "logging.config",
            "logging.file.name",
            "logging.file.path");

    /** By the prefix of the import that makes Boot read them early. */
    private static final Map<String, List<String>> WHEN_IMPORTED = Map.of(
            "configserver:", List.of("spring.cloud.config.uri"),
            "vault:", List.of("spring.cloud.vault.uri", "spring.cloud.vault.host", "spring.cloud.vault.port"),
            "consul:", List.of("spring.cloud.consul.host", "spring.cloud.consul.port"),
            "zookeeper:", List.of("spring.cloud.zookeeper.connect-string"),
            "nacos:", List.of("spring.cloud.nacos.config.server-addr", "spring.cloud.nacos.server-addr"));

    public static final String CURE = "Boot reads it before any service is discovered. Give a fixed address there.";

    private EarlyReads() {}

    /** Call it before the discovered properties exist. */
    public static void check(ConfigurableEnvironment environment, List<String> declared) {
        List<String> keys = new ArrayList<>(ALWAYS);
        String imports = String.join(",", values(environment, "spring.config.import"));
        // Spring Cloud's older bootstrap phase imports without being told to.
        boolean bootstrap = environment.getPropertySources().contains("springCloudDefaultProperties");
        WHEN_IMPORTED.forEach((prefix, early) -> keys.addAll(
                imports.contains(prefix) || (bootstrap && prefix.equals("configserver:")) ? early : List.of()));
        List<String> problems = keys.stream()
                .filter(key -> values(environment, key).stream()
                        .anyMatch(value -> value.contains("${discovered.")
                                || value.matches("(?i).*://[\\w-]+\\.discovered([:/].*)?")))
                .map(key -> key + " cannot name a service: " + CURE)
                .toList();
        if (!problems.isEmpty()) {
            throw StartupFailure.ofSettings(problems, declared);
        }
    }

    private static List<String> values(ConfigurableEnvironment environment, String key) {
        List<String> values = new ArrayList<>();
        for (int i = -1; i < 1 || environment.containsProperty(key + "[" + i + "]"); i++) {
            String indexed = i < 0 ? key : key + "[" + i + "]";
            if (environment.containsProperty(indexed)) {
                values.add(PlaceholderCheck.effectiveValue(environment, indexed));
            }
        }
        return values;
    }
}
