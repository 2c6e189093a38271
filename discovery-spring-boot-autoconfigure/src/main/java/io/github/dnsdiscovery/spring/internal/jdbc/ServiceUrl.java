package io.github.dnsdiscovery.spring.internal.jdbc;

import io.github.dnsdiscovery.spring.internal.routing.ServiceHosts;
import io.github.dnsdiscovery.spring.internal.routing.UnsupportedClientException;
import java.util.Properties;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** A JDBC URL whose host is {@code NAME.discovered}. It may hold a password, so it has no {@code toString()}. */
final class ServiceUrl {

    /** What may precede a host anywhere in a URL: nothing, the scheme, the user, other hosts, or the name of an option. */
    private static final Pattern BEFORE_ANY_HOST = Pattern.compile("(?is)|[^?;]*(//|@|,)|.*(host|serverName)\\s*=\\s*");

    /** What may precede a URL's only host. A comma would begin a host list, and a parenthesis an Oracle descriptor. */
    private static final Pattern BEFORE_SOLE_HOST = Pattern.compile("[^?;,(]*(//|@)");

    /** The optional port after a URL's only host. A path, options, an Oracle SID or the end of the URL must follow. */
    private static final Pattern PORT_OF_SOLE_HOST = Pattern.compile("(:\\d+)?(?=[/?;]|:[^@/]*$|$)");

    private final String prefix;
    private final String name;
    private final String suffix;

    private ServiceUrl(String prefix, String name, String suffix) {
        this.prefix = prefix;
        this.name = name;
        this.suffix = suffix;
    }

    /** Returns null if the URL names no service, and throws if the service is not its only host. */
    static @Nullable ServiceUrl parse(@Nullable String url) {
        String name = serviceIn(url);
        if (url == null || name == null) {
            return null;
        }
        for (ServiceHosts.Match host : ServiceHosts.find(url)) {
            String prefix = url.substring(0, host.start());
            Matcher port = PORT_OF_SOLE_HOST.matcher(url).region(host.end(), url.length());
            if (BEFORE_SOLE_HOST.matcher(prefix).matches() && port.lookingAt()) {
                return new ServiceUrl(prefix, host.name(), url.substring(port.end()));
            }
        }
        throw new UnsupportedClientException(
                "A JDBC URL with a host list or a descriptor",
                name,
                "Make it the only host in the URL, as in jdbc:postgresql://" + name + ".discovered/shop.");
    }

    /** Returns the NAME of a {@code NAME.discovered} that stands where some driver expects a host, or null if there is none. */
    static @Nullable String serviceIn(@Nullable Object urlOrHost) {
        if (urlOrHost instanceof String text) {
            for (ServiceHosts.Match host : ServiceHosts.find(text)) {
                if (BEFORE_ANY_HOST.matcher(text).region(0, host.start()).matches()) {
                    return host.name();
                }
            }
        }
        return null;
    }

    String serviceName() {
        return name;
    }

    /**
     * Returns whether the URL is for this driver, either directly or behind a wrapper that only traces calls. Any other
     * wrapper may find hosts by itself, so it must not get a socket factory that connects to one address.
     */
    boolean hasSubprotocol(String subprotocol) {
        return prefix.replaceFirst("^jdbc:(p6spy|otel|log4jdbc|tracing):", "jdbc:")
                .startsWith("jdbc:" + subprotocol + ":");
    }

    boolean matchesOption(Pattern option) {
        return option.matcher(prefix + " " + suffix).find();
    }

    /** Returns an option's value from the URL, or else from the properties, or else an empty string. */
    String option(String key, Properties properties) {
        Matcher value = Pattern.compile("[?&;]" + key + "=([^&;]*)").matcher(suffix);
        return value.find() ? value.group(1) : properties.getProperty(key, "");
    }

    /** Returns this URL with another value for the option. A URL without that option stays as it is. */
    ServiceUrl withOption(String key, String value) {
        return new ServiceUrl(prefix, name, suffix.replaceAll("(?<=[?&;]" + key + "=)[^&;]*", value));
    }

    String withAddress(String host, int port) {
        return prefix + ServiceHosts.inUri(host) + ":" + port + suffix;
    }
}
