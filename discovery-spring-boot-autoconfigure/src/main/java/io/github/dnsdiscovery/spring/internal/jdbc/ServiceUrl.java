package io.github.dnsdiscovery.spring.internal.jdbc;

import io.github.dnsdiscovery.spring.internal.routing.ServiceHosts;
import io.github.dnsdiscovery.spring.internal.routing.UnsupportedClientException;
import java.util.Locale;
import java.util.Properties;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** A JDBC URL whose host is {@code NAME.discovered}. It may hold a password, so it has no {@code toString()}. */
final class ServiceUrl {
    private static final String HOST = "([\\w-]+)\\.discovered\\.?(?![\\w.-])";
    private static final Pattern SOLE_HOST =
            Pattern.compile("(?i)^[^?;,(]*?(?://|@)(" + HOST + "(?::\\d+)?)(?=[/?;]|:[^@/]*$|$)");
    private static final Pattern ANY_HOST =
            Pattern.compile("(?i)(?:^|^[^?;]*(?://|@|,)|(?:host|serverName)\\s*=\\s*)" + HOST);

    private final String before;
    private final String name;
    private final String after;

    private ServiceUrl(String before, String name, String after) {
        this.before = before;
        this.name = name;
        this.after = after;
    }

    /** Returns null for a URL of any other host. */
    static @Nullable ServiceUrl parse(@Nullable String url) {
        String name = serviceIn(url);
        if (url == null || name == null) {
            return null;
        }
        Matcher sole = SOLE_HOST.matcher(url);
        if (!sole.find()) {
            throw new UnsupportedClientException(
                    "A JDBC URL with a host list or a descriptor",
                    name,
                    "Make it the only host, as in jdbc:postgresql://" + name + ".discovered/shop.");
        }
        return new ServiceUrl(url.substring(0, sole.start(1)), sole.group(2), url.substring(sole.end(1)));
    }

    /** The NAME of a {@code NAME.discovered} that stands where any driver takes a host. */
    static @Nullable String serviceIn(@Nullable Object urlOrHost) {
        if (!(urlOrHost instanceof String text)
                || !text.toLowerCase(Locale.ROOT).contains(".discovered")) {
            return null;
        }
        Matcher any = ANY_HOST.matcher(text);
        return any.find() ? any.group(1) : null;
    }

    String serviceName() {
        return name;
    }

    /** Also behind a wrapper that only traces. One that finds hosts by itself must not be pinned to ours. */
    boolean hasSubprotocol(String subprotocol) {
        return before.replaceFirst("^jdbc:(p6spy|otel|log4jdbc|tracing):", "jdbc:")
                .startsWith("jdbc:" + subprotocol + ":");
    }

    boolean mentions(Pattern option) {
        return option.matcher(before + " " + after).find();
    }

    /** An option's value in the URL, else in the properties; empty if there is none. */
    String option(String key, Properties properties) {
        Matcher value = Pattern.compile("[?&;]" + key + "=([^&;]*)").matcher(after);
        return value.find() ? value.group(1) : properties.getProperty(key, "");
    }

    /** With another value for an option, if it has that. */
    ServiceUrl withOption(String key, String value) {
        return new ServiceUrl(before, name, after.replaceAll("(?<=[?&;]" + key + "=)[^&;]*", value));
    }

    String with(String host, int port) {
        return before + ServiceHosts.inUri(host) + ":" + port + after;
    }
}
