package io.github.dnsdiscovery;

import static java.util.Objects.requireNonNull;

import io.github.dnsdiscovery.internal.text.Attributes;
import io.github.dnsdiscovery.internal.text.HostPort;
import io.github.dnsdiscovery.internal.text.Printable;
import io.github.dnsdiscovery.internal.text.Secrets;
import java.net.URI;
import java.util.Map;

/**
 * One place to connect to. It holds no TTL, so a TTL counting down is no change.
 *
 * @param host a lower-case name with no final dot, or an IP address without brackets; prefer it to
 *     {@code uri().getHost()}, which is null for a name with an underscore
 * @param port the TCP or UDP port
 * @param uri what to give a client; it carries the credentials of the service's URI, so do not log it
 * @param priority lower is tried first
 * @param weight the share among endpoints of the same priority
 * @param attributes what else the scheme learned, sorted by key; untrusted text
 */
public record DiscoveredEndpoint(
        String host, int port, URI uri, int priority, int weight, Map<String, String> attributes) {

    /** Copies the attributes. */
    public DiscoveredEndpoint {
        requireNonNull(host, "host");
        requireNonNull(uri, "uri");
        attributes = Attributes.copyOf(attributes);
    }

    /** {@return {@code host:port}, with an IPv6 address in brackets} */
    public String hostAndPort() {
        return new HostPort(host, port).toString();
    }

    /** {@return a description that is safe to log} */
    @Override
    public String toString() {
        return Printable.of(Secrets.mask(uri.toString()) + " (priority " + priority + ", weight " + weight
                + (attributes.isEmpty() ? "" : ", " + attributes) + ")");
    }
}
