package io.github.dnsdiscovery.spring.internal.config;

import io.github.dnsdiscovery.internal.starter.SafeText;
import java.util.ArrayList;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Logs at start-up which services do not use DNS, and what they use instead. */
public final class DisabledDnsLogger {

    private static final String SHARED_SETTING = "discovery.dns.enabled";

    private DisabledDnsLogger() {}

    /** Logs one line for the application, and a warning for each service that has neither DNS nor a fallback. */
    public static void log(DiscoveryProperties properties, List<String> declared) {
        Map<String, String> settingByService = new LinkedHashMap<>();
        for (String name : declared) {
            Boolean own = properties.service(name).dns().enabled();
            if (Boolean.FALSE.equals(own)) {
                settingByService.put(name, "discovery.services." + name + ".dns.enabled");
            } else if (own == null && Boolean.FALSE.equals(properties.dns().enabled())) {
                settingByService.put(name, SHARED_SETTING);
            }
        }
        if (settingByService.isEmpty()) {
            return;
        }
        Logger logger = LoggerFactory.getLogger(DisabledDnsLogger.class);
        logger.info(
                "DNS lookups are disabled ({}).{}",
                settingByService.values().stream()
                        .distinct()
                        .map(setting -> setting + "=false")
                        .collect(Collectors.joining(", ")),
                describeFallbacks(properties, settingByService.keySet()));
        settingByService.forEach((name, setting) -> {
            if (properties.service(name).fallback().isEmpty()) {
                logger.warn(
                        "Service {} has no endpoints, so calls to it will fail: DNS lookups are disabled ({}=false) and it has no fallback. Set discovery.services.{}.fallback.",
                        name,
                        setting,
                        name);
            }
        });
    }

    private static String describeFallbacks(DiscoveryProperties properties, Collection<String> services) {
        List<String> fallbacks = new ArrayList<>();
        for (String name : services) {
            List<String> fallback = properties.service(name).fallback();
            if (!fallback.isEmpty()) {
                fallbacks.add(name + "="
                        + fallback.stream()
                                .map(DisabledDnsLogger::withoutSecrets)
                                .collect(Collectors.joining(",")));
            }
        }
        return fallbacks.isEmpty() ? "" : SafeText.printable(" Using fallbacks: " + String.join(", ", fallbacks) + ".");
    }

    /** A fallback is a URL, which may contain a password, or a host and a port. */
    private static String withoutSecrets(String fallback) {
        return fallback.contains("://") ? SafeText.masked(fallback) : fallback;
    }
}
