package io.github.dnsdiscovery.spring.internal.config;

import java.util.Collection;
import java.util.List;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.springframework.core.env.ConfigurableEnvironment;

/** Catches {@code NAME.discovered} in the settings of a client that has no integration, which might fail only at its first use. */
final class UnservedSettings {
    private static final Pattern HOST = Pattern.compile("(?i)(?:^|[/@, ])([\\w-]+)\\.discovered\\.?(?:[:/,?]|$)");
    private static final Pattern NOT_A_LETTER = Pattern.compile("[^a-z]");
    private static final List<String> KEYS = List.of(
            "spring.r2dbc.url",
            "spring.kafka.bootstrap-servers",
            "spring.rabbitmq.host",
            "spring.rabbitmq.addresses",
            "spring.cassandra.contact-points",
            "spring.elasticsearch.uris",
            "spring.mongodb.uri",
            "spring.mongodb.host",
            "spring.data.mongodb.uri",
            "spring.data.mongodb.host");

    private UnservedSettings() {}

    /** For one value as it was written. Only if that names a service is the key read, which may call a test's supplier. */
    static void check(ConfigurableEnvironment environment, String written, String value, Collection<String> problems) {
        if (!value.contains(".discovered") && !value.contains("${")) {
            return;
        }
        for (String key : KEYS) {
            if (!letters(key).equals(letters(written))
                    || !HOST.matcher(PlaceholderCheck.resolve(environment, value))
                            .find()) {
                continue;
            }
            Matcher host = HOST.matcher(String.join(",", EarlyReads.values(environment, key)));
            if (host.find()) {
                problems.add(key + " names " + host.group(1)
                        + ".discovered, which this client cannot follow. Bind the hosts once, with ${discovered."
                        + host.group(1) + ".hosts}"
                        + (key.contains("mongodb") ? ", or set discovery.mongodb.service." : "."));
            }
        }
    }

    /** The same for a variable, and for an element of a list. */
    private static String letters(String key) {
        return NOT_A_LETTER.matcher(key.toLowerCase(Locale.ROOT)).replaceAll("");
    }
}
