package io.github.dnsdiscovery.internal.text;

import org.jspecify.annotations.Nullable;

/**
 * A host and its port.
 *
 * @param host a name, or an IP address without brackets
 */
public record HostPort(String host, int port) {

    public static final int NO_PORT = -1;

    /**
     * Splits {@code host}, {@code host:port}, {@code [v6]:port} or a bare IPv6 address. The host is not checked.
     *
     * @return null if the brackets or the port are malformed
     */
    public static @Nullable HostPort split(String text, int defaultPort) {
        int colon = text.lastIndexOf(':');
        if (text.startsWith("[")) {
            int close = text.indexOf(']');
            if (close == text.length() - 1) {
                return new HostPort(text.substring(1, close), defaultPort);
            }
            return close > 0 && colon == close + 1 ? of(text.substring(1, close), text.substring(colon + 1)) : null;
        }
        if (colon < 0 || text.indexOf(':') != colon) {
            return new HostPort(text, defaultPort);
        }
        return of(text.substring(0, colon), text.substring(colon + 1));
    }

    /** Returns null unless the port is a number from 1 to 65535. */
    public static @Nullable HostPort of(String host, String port) {
        int number = Digits.parse(port);
        return number >= 1 && number <= 65535 ? new HostPort(host, number) : null;
    }

    public String hostInUri() {
        return host.indexOf(':') < 0 ? host : "[" + host + "]";
    }

    // A record's generated equals and hashCode are slow to link, which would delay the first lookup in a new JVM.
    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof HostPort that && port == that.port && host.equals(that.host);
    }

    @Override
    public int hashCode() {
        return host.hashCode() * 31 + port;
    }

    @Override
    public String toString() {
        return hostInUri() + ":" + port;
    }
}
