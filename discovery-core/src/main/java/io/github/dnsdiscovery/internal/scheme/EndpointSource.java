package io.github.dnsdiscovery.internal.scheme;

import io.github.dnsdiscovery.DiscoveredEndpoint;
import io.github.dnsdiscovery.DiscoveryException;
import io.github.dnsdiscovery.internal.dns.Question;
import io.github.dnsdiscovery.internal.text.HostPort;
import java.net.URI;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import org.xbill.DNS.Name;

/**
 * A parsed service URI, which knows what to ask and how to turn the answers into endpoints. It keeps no state between
 * lookups.
 */
public interface EndpointSource {

    /**
     * Runs the scheme's queries. The future fails with a {@link DiscoveryException} if the answers give no usable
     * endpoint.
     */
    CompletableFuture<SchemeResult> find(Lookup lookup);

    /** Returns the endpoint for an entry of the setting {@code fallback}, or throws a {@link DiscoveryException} that holds no secret. */
    default DiscoveredEndpoint parseFallback(String entry) {
        return FallbackUrl.isUrl(entry)
                ? fallback(FallbackUrl.parse(entry))
                : fallback(FallbackUrl.parseHostAndPort(entry));
    }

    /** Returns the endpoint for a fallback entry that has only a host and a port. The service's URI gives the rest. */
    DiscoveredEndpoint fallback(HostPort address);

    /** Returns the endpoint for a fallback entry that is a whole URL. */
    default DiscoveredEndpoint fallback(FallbackUrl url) {
        return url.toEndpoint(Map.of());
    }

    /** Throws a {@link DiscoveryException} if the fallback's endpoints cannot be used together. */
    default void checkFallback(List<DiscoveredEndpoint> endpoints) {}

    /** Returns whether the questions are sent by multicast DNS and not to the name servers. */
    default boolean isMulticast() {
        return false;
    }

    /**
     * Whether this is the address lookup of a host that a client connects to. Such a host follows the hosts file and the JVM
     * even if {@code dns.servers} is set, as a fallback host must while those servers are down.
     */
    default boolean isClientTarget() {
        return false;
    }

    /**
     * Returns whether the result is complete without an answer to this question, as long as other questions give
     * endpoints.
     */
    default boolean isOptional(Question question) {
        return false;
    }

    /** Returns the settings that this scheme supports. Setting any other is an error. */
    default Set<Setting> supportedSettings() {
        return Setting.REFRESHING;
    }

    default RefreshRule refreshRule(RefreshRule configured) {
        return configured;
    }

    /** Returns the URI of the service as a whole. The list has at least one endpoint. */
    default URI uri(List<DiscoveredEndpoint> inOrder) {
        return inOrder.get(0).uri();
    }

    /**
     * Returns the name that a client uses for TLS and the {@code Host} header at an endpoint, unless {@code
     * server-name} is set.
     */
    default String serverName(DiscoveredEndpoint endpoint) {
        return endpoint.host();
    }

    /**
     * Returns whether the servers announce cluster members that clients look up by name, as MongoDB's do. A member's
     * own address records then win over additional records, and a member that DNS denies loses its addresses at once.
     */
    default boolean hasMembers() {
        return false;
    }

    /** Returns a host as the JVM's resolver is to be given it. Without a final dot, the system applies its search domains. */
    default String nameForJvm(Name host) {
        return host.toString(true);
    }

    /** Whether the scheme's own rules would let DNS list this host. */
    default boolean couldList(Name target) {
        return true;
    }
}
