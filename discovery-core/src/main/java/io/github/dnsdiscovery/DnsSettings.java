package io.github.dnsdiscovery;

import static java.util.Objects.requireNonNull;

import java.time.Duration;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** How to ask DNS. Immutable: each {@code with} method returns a copy. Values are checked when first used. */
public final class DnsSettings {

    private final Values values;

    private DnsSettings(Values values) {
        this.values = values;
    }

    /** {@return the system's name servers and search domains, a timeout of 5 seconds, and no DNSSEC} */
    public static DnsSettings defaults() {
        return new DnsSettings(new Values());
    }

    /** Sets whether to ask DNS at all. With false no query is sent, and a watched service has only its fallback. */
    public DnsSettings withEnabled(boolean enabled) {
        Values copy = values.copy();
        copy.enabled = enabled;
        return new DnsSettings(copy);
    }

    /**
     * Sets the address records to ask for: {@code ipv4}, {@code ipv6} or both. Empty means both, or {@code ipv4} under
     * {@code java.net.preferIPv4Stack}.
     */
    public DnsSettings withAddressTypes(List<String> types) {
        Values copy = values.copy();
        copy.addressTypes = List.copyOf(types);
        return new DnsSettings(copy);
    }

    /** Sets the name servers in order of preference: {@code host}, {@code host:port} or {@code [v6]:port}. */
    public DnsSettings withServers(List<String> servers) {
        Values copy = values.copy();
        copy.servers = List.copyOf(servers);
        return new DnsSettings(copy);
    }

    /** Sets the search domains of {@code srv} and {@code dns} names without a final dot; empty for none. */
    public DnsSettings withSearch(List<String> domains) {
        Values copy = values.copy();
        copy.search = List.copyOf(domains);
        return new DnsSettings(copy);
    }

    /** Sets the time allowed for one whole lookup, with its retries and follow-up queries. */
    public DnsSettings withTimeout(Duration timeout) {
        Values copy = values.copy();
        copy.timeout = requireNonNull(timeout, "timeout");
        return new DnsSettings(copy);
    }

    /** Sets whether every query goes over TCP. */
    public DnsSettings withTcpOnly(boolean tcpOnly) {
        Values copy = values.copy();
        copy.tcpOnly = tcpOnly;
        return new DnsSettings(copy);
    }

    /** Sets the network interfaces of multicast DNS, by name; empty for all. */
    public DnsSettings withMulticastInterfaces(List<String> names) {
        Values copy = values.copy();
        copy.multicastInterfaces = List.copyOf(names);
        return new DnsSettings(copy);
    }

    /** Turns DNSSEC validation on, from DS or DNSKEY records in zone-file syntax; empty turns it off. */
    public DnsSettings withTrustAnchors(List<String> records) {
        Values copy = values.copy();
        copy.trustAnchors = List.copyOf(records);
        return new DnsSettings(copy);
    }

    /** Sets whether an answer that DNSSEC does not cover is a failure. It needs trust anchors. */
    public DnsSettings withRequireSigned(boolean required) {
        Values copy = values.copy();
        copy.requireSigned = required;
        return new DnsSettings(copy);
    }

    /** {@return whether DNS is asked at all} */
    public boolean enabled() {
        return values.enabled;
    }

    /** {@return the address records to ask for; empty for the default} */
    public List<String> addressTypes() {
        return values.addressTypes;
    }

    /** {@return the name servers; empty for the system's} */
    public List<String> servers() {
        return values.servers;
    }

    /** {@return the search domains, unless they are the system's} */
    public Optional<List<String>> search() {
        return Optional.ofNullable(values.search);
    }

    /** {@return the time allowed for one whole lookup} */
    public Duration timeout() {
        return values.timeout;
    }

    /** {@return whether every query goes over TCP} */
    public boolean tcpOnly() {
        return values.tcpOnly;
    }

    /** {@return the network interfaces of multicast DNS; empty for all} */
    public List<String> multicastInterfaces() {
        return values.multicastInterfaces;
    }

    /** {@return the DNSSEC trust anchors; empty when validation is off} */
    public List<String> trustAnchors() {
        return values.trustAnchors;
    }

    /** {@return whether an answer that DNSSEC does not cover is a failure} */
    public boolean requireSigned() {
        return values.requireSigned;
    }

    private static final class Values {
        boolean enabled = true;
        List<String> addressTypes = List.of();
        List<String> servers = List.of();

        @Nullable
        List<String> search;

        Duration timeout = Duration.ofSeconds(5);
        boolean tcpOnly;
        List<String> multicastInterfaces = List.of();
        List<String> trustAnchors = List.of();
        boolean requireSigned;

        Values copy() {
            Values copy = new Values();
            copy.enabled = enabled;
            copy.addressTypes = addressTypes;
            copy.servers = servers;
            copy.search = search;
            copy.timeout = timeout;
            copy.tcpOnly = tcpOnly;
            copy.multicastInterfaces = multicastInterfaces;
            copy.trustAnchors = trustAnchors;
            copy.requireSigned = requireSigned;
            return copy;
        }
    }
}
