package io.github.dnsdiscovery.spring.internal.actuator;

import io.github.dnsdiscovery.internal.starter.SafeText;
import io.github.dnsdiscovery.spring.internal.runtime.ManagedServices;
import java.net.URI;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.regex.Pattern;
import org.springframework.boot.actuate.endpoint.SanitizableData;
import org.springframework.boot.actuate.endpoint.SanitizingFunction;

/**
 * Hides the services' secrets from {@code env} and {@code configprops}. It goes by value, since a placeholder copies a
 * URI to keys that we cannot know, and the password often stands alone in a variable.
 */
public final class SecretMasker implements SanitizingFunction {

    /** A shorter secret is hidden only where it stands apart, or it would riddle unrelated values. */
    private static final int DISTINCTIVE_LENGTH = 6;

    private final List<Pattern> secrets;

    public SecretMasker(ManagedServices registry) {
        this.secrets = registry.services().stream()
                .flatMap(service -> SafeText.secretsIn(service.spec().uri()))
                // An option such as useToken=true has a secret's name, and no secret.
                .filter(secret -> !secret.equalsIgnoreCase("true") && !secret.equalsIgnoreCase("false"))
                .distinct()
                .sorted(Comparator.comparingInt(String::length).reversed())
                .map(SecretMasker::pattern)
                .toList();
    }

    @Override
    public SanitizableData apply(SanitizableData data) {
        Object value = data.getValue();
        if (!(value instanceof CharSequence || value instanceof URI || value instanceof Number)) {
            return data;
        }
        String text = value.toString();
        // An overridden URI is not among the services', and is shown all the same.
        String masked = isOurUri(data.getKey()) ? SafeText.masked(text) : text;
        for (Pattern secret : secrets) {
            masked = secret.matcher(masked).replaceAll(SafeText.MASK);
        }
        return masked.equals(text) ? data : data.withValue(masked);
    }

    private static boolean isOurUri(String key) {
        String lower = key.toLowerCase(Locale.ROOT);
        return (lower.startsWith("discovery") || lower.startsWith("discovered"))
                && (lower.endsWith(".uri") || lower.endsWith("_uri"));
    }

    private static Pattern pattern(String secret) {
        String literal = Pattern.quote(secret);
        return Pattern.compile(
                secret.length() >= DISTINCTIVE_LENGTH ? literal : "(?<=^|[:=\"])" + literal + "(?=$|[@&;\"\\s])");
    }
}
