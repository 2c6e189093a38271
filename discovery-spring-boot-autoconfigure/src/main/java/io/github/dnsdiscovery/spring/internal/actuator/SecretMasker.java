package io.github.dnsdiscovery.spring.internal.actuator;

import io.github.dnsdiscovery.internal.starter.SafeText;
import io.github.dnsdiscovery.spring.internal.runtime.ManagedServices;
import java.net.URI;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.springframework.boot.actuate.endpoint.SanitizableData;
import org.springframework.boot.actuate.endpoint.SanitizingFunction;

/**
 * Hides the services' secrets from {@code env} and {@code configprops}. It searches every value for them,
 * because a placeholder can copy a URI to any key, and a password often has an environment variable of its own.
 */
public final class SecretMasker implements SanitizingFunction {

    /** A secret that is shorter than this is masked only between delimiters, because it may occur in unrelated text. */
    private static final int MIN_LENGTH_TO_MASK_ANYWHERE = 6;

    private static final Pattern FALLBACK_KEY = Pattern.compile("(?i)discovery[._]services.+[._]fallback[\\[\\]_\\d]*");

    private final List<Pattern> secrets;

    public SecretMasker(ManagedServices registry) {
        this.secrets = registry.services().stream()
                .flatMap(service -> Stream.concat(
                        Stream.of(service.spec().uri()),
                        service.spec().fallback().stream().filter(SecretMasker::hasUrl)))
                .flatMap(SafeText::secretsIn)
                // An option such as useToken=true is named like a secret, but its value is not one.
                .filter(secret -> !secret.equalsIgnoreCase("true") && !secret.equalsIgnoreCase("false"))
                .distinct()
                .sorted(Comparator.comparingInt(String::length).reversed())
                .map(SecretMasker::patternFor)
                .toList();
    }

    @Override
    public SanitizableData apply(SanitizableData data) {
        Object value = data.getValue();
        if (!(value instanceof CharSequence || value instanceof URI || value instanceof Number)) {
            return data;
        }
        String text = value.toString();
        // The env endpoint also shows a URI that a higher property source overrides, whose secrets no service has.
        boolean isUri = isServiceUriKey(data.getKey())
                || (FALLBACK_KEY.matcher(data.getKey()).matches() && hasUrl(text));
        String masked = isUri ? SafeText.masked(text) : text;
        for (Pattern secret : secrets) {
            masked = secret.matcher(masked).replaceAll(SafeText.MASK);
        }
        return masked.equals(text) ? data : data.withValue(masked);
    }

    /** A fallback entry that is only a host and a port has no secret. */
    private static boolean hasUrl(String fallback) {
        return fallback.contains("://");
    }

    private static boolean isServiceUriKey(String key) {
        String lower = key.toLowerCase(Locale.ROOT);
        return (lower.startsWith("discovery") || lower.startsWith("discovered"))
                && (lower.endsWith(".uri") || lower.endsWith("_uri"));
    }

    private static Pattern patternFor(String secret) {
        String literal = Pattern.quote(secret);
        return Pattern.compile(
                secret.length() >= MIN_LENGTH_TO_MASK_ANYWHERE
                        ? literal
                        : "(?<=^|[:=\"])" + literal + "(?=$|[@&;\"\\s])");
    }
}
