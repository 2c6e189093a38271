package io.github.dnsdiscovery.spring.internal.routing;

import io.github.dnsdiscovery.DiscoveredService;
import io.github.dnsdiscovery.spring.DiscoveredServices;
import java.util.List;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Recognizes {@code NAME.discovered}, the host name that stands for the service NAME in a client's settings. */
public final class ServiceHosts {
    private static final String SUFFIX = ".discovered";
    private static final Pattern HOST = Pattern.compile("(?i)(?<![\\w.-])([\\w-]+)\\.discovered\\.?(?![\\w.-])");

    private ServiceHosts() {}

    /**
     * One occurrence of {@code NAME.discovered} in a text. It does not hold the text, which may contain a password.
     *
     * @param name the NAME, as it is written
     * @param start the index of the host's first character
     * @param end the index after the host's last character; a trailing dot belongs to the host, and a port does not
     */
    public record Match(String name, int start, int end) {}

    /**
     * Returns every {@code NAME.discovered} in a URL, a list of hosts or a message, from left to right, ignoring case.
     * Part of a longer name, as in {@code a.discovered.example.com} or {@code a.b.discovered}, does not match. A caller
     * that accepts a host only in certain places checks the text around each match.
     */
    public static List<Match> find(CharSequence text) {
        return HOST.matcher(text)
                .results()
                .map(host -> new Match(host.group(1), host.start(), host.end()))
                .toList();
    }

    /** Returns the NAME if the whole host is {@code NAME.discovered}, and otherwise null. It is cheap enough for every request. */
    public static @Nullable String nameIn(String host) {
        int end = host.length() - (host.endsWith(".") ? 1 : 0) - SUFFIX.length();
        return end > 0 && host.regionMatches(true, end, SUFFIX, 0, SUFFIX.length()) ? host.substring(0, end) : null;
    }

    /**
     * Returns the service NAME if the whole host is {@code NAME.discovered}, and otherwise null.
     *
     * @throws io.github.dnsdiscovery.DiscoveryException if NAME is not declared
     */
    public static @Nullable DiscoveredService named(String host, DiscoveredServices services) {
        String name = nameIn(host);
        return name == null ? null : services.get(name);
    }

    /** Returns the host as a URI spells it, which is in brackets for an IPv6 address. */
    public static String inUri(String host) {
        return host.indexOf(':') < 0 ? host : "[" + host + "]";
    }
}
