package io.github.dnsdiscovery.internal.scheme;

import io.github.dnsdiscovery.DiscoveredEndpoint;
import io.github.dnsdiscovery.DiscoveryException;
import io.github.dnsdiscovery.internal.dns.Addresses;
import io.github.dnsdiscovery.internal.text.HostPort;
import java.net.URI;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * An entry of the setting {@code fallback} that is a whole URL. It inherits nothing from the service's URI, so that
 * a server which replaces the real one does not get the real one's credentials. Errors quote no part of the entry,
 * since the secrets of a malformed URL cannot be masked reliably.
 */
public final class FallbackUrl {
    private static final Pattern STARTS_WITH_SCHEME = Pattern.compile("[A-Za-z][A-Za-z0-9+.-]*://");
    private static final Pattern LOOKUP_SCHEME = Pattern.compile("(.*\\+)?srv|dns|dnssd|openstack");
    private static final Map<String, Integer> DEFAULT_PORTS = Map.of("http", 80, "ws", 80, "https", 443, "wss", 443);

    private static final String ENCODE_COMMAS = "A comma separates entries, so write a comma inside a URL as %2C";

    private final ServiceUri parts;

    /** The port is {@link HostPort#NO_PORT} if the URL has none. */
    private final HostPort written;

    private FallbackUrl(ServiceUri parts, HostPort written) {
        this.parts = parts;
        this.written = written;
    }

    public static boolean isUrl(String entry) {
        return STARTS_WITH_SCHEME.matcher(entry).lookingAt();
    }

    public static FallbackUrl parse(String entry) {
        ServiceUri parts = ServiceUri.parse(entry);
        if (LOOKUP_SCHEME.matcher(parts.scheme()).matches()) {
            throw new DiscoveryException(
                    "the scheme " + parts.scheme() + " needs a DNS lookup, and a fallback is used without one."
                            + " Write the URL of the server itself, such as http://localhost:8080/api");
        }
        if (parts.host().indexOf(',') >= 0) {
            throw new DiscoveryException("the URL has several hosts. Write a list with one whole URL for each host");
        }
        HostPort written = canonical(parts.host());
        if (written == null) {
            throw new DiscoveryException(
                    "the URL's host or port is malformed. Write SCHEME://host:port/path with a port from 1 to"
                            + " 65535. " + ENCODE_COMMAS);
        }
        return new FallbackUrl(parts, written);
    }

    /** Parses an entry that is not a URL. */
    static HostPort parseHostAndPort(String entry) {
        HostPort address = canonical(entry);
        if (address == null || address.port() == HostPort.NO_PORT) {
            throw new DiscoveryException(
                    "it is neither host:port nor a URL. Write one such as localhost:8080, [::1]:8080 or"
                            + " http://localhost:8080/api. " + ENCODE_COMMAS);
        }
        return address;
    }

    private static @Nullable HostPort canonical(String text) {
        HostPort written = HostPort.split(text, HostPort.NO_PORT);
        if (written == null) {
            return null;
        }
        String host = Addresses.canonicalHost(written.host());
        return host == null ? null : new HostPort(host, written.port());
    }

    public ServiceUri parts() {
        return parts;
    }

    /** Throws unless the URL has one of these schemes. */
    public void requireScheme(String... schemes) {
        if (!List.of(schemes).contains(parts.scheme())) {
            throw new DiscoveryException("this service cannot use a URL with the scheme " + parts.scheme()
                    + ". Write host:port, or a URL that starts with " + String.join(":// or ", schemes) + "://");
        }
    }

    public HostPort address(int defaultPort) {
        return written.port() == HostPort.NO_PORT ? new HostPort(written.host(), defaultPort) : written;
    }

    /** Returns an endpoint that has this URL. Only HTTP and WebSocket URLs may leave out the port. */
    public DiscoveredEndpoint toEndpoint(Map<String, String> attributes) {
        HostPort address = address(DEFAULT_PORTS.getOrDefault(parts.scheme(), HostPort.NO_PORT));
        if (address.port() == HostPort.NO_PORT) {
            throw new DiscoveryException(
                    "the URL has no port, and only http, https, ws and wss have a default one. Write " + parts.scheme()
                            + "://host:port");
        }
        String authority = written.port() == HostPort.NO_PORT ? written.hostInUri() : written.toString();
        URI uri = URI.create(parts.scheme() + "://" + parts.userPrefix() + authority + parts.afterHost());
        return new DiscoveredEndpoint(address.host(), address.port(), uri, 0, 0, attributes);
    }
}
