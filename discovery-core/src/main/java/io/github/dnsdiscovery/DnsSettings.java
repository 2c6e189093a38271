package io.github.dnsdiscovery;

import static java.util.Objects.requireNonNull;

import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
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
        return with(copy -> copy.enabled = enabled);
    }

    /**
     * Sets the address records to ask for: {@code ipv4}, {@code ipv6} or both. Empty means both, or {@code ipv4} under
     * {@code java.net.preferIPv4Stack}.
     */
    public DnsSettings withAddressTypes(List<String> types) {
        return with(copy -> copy.addressTypes = List.copyOf(types));
    }

    /** Sets the name servers in order of preference: {@code host}, {@code host:port} or {@code [v6]:port}. */
    public DnsSettings withServers(List<String> servers) {
        return with(copy -> copy.servers = List.copyOf(servers));
    }

    /** Sets the search domains of {@code srv} and {@code dns} names without a final dot; empty for none. */
    public DnsSettings withSearch(List<String> domains) {
        return with(copy -> copy.search = List.copyOf(domains));
    }

    /** Sets the time allowed for one whole lookup, with its retries and follow-up queries. */
    public DnsSettings withTimeout(Duration timeout) {
        return with(copy -> copy.timeout = requireNonNull(timeout, "timeout"));
    }

    /** Sets whether every query goes over TCP. */
    public DnsSettings withTcpOnly(boolean tcpOnly) {
        return with(copy -> copy.tcpOnly = tcpOnly);
    }

    /** Sets the network interfaces of multicast DNS, by name; empty for all. */
    public DnsSettings withMulticastInterfaces(List<String> names) {
        return with(copy -> copy.multicastInterfaces = List.copyOf(names));
    }

    /** Turns DNSSEC validation on, from DS or DNSKEY records in zone-file syntax; empty turns it off. */
    public DnsSettings withTrustAnchors(List<String> records) {
        return with(copy -> copy.trustAnchors = List.copyOf(records));
    }

    /** Sets whether an answer that DNSSEC does not cover is a failure. It needs trust anchors. */
    public DnsSettings withRequireSigned(boolean required) {
        return with(copy -> copy.requireSigned = required);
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

    private DnsSettings with(Consumer<Values> change) {
        Values copy = values.copy();
        change.accept(copy);
        return new DnsSettings(copy);
    }

    /** Every field holds an immutable value, so a shallow copy is a whole one. */
    private static final class Values implements Cloneable {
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
            try {
                return (Values) super.clone();
            } catch (CloneNotSupportedException e) {
                throw new AssertionError(e);
            }
        }
    }
}
