package io.github.dnsdiscovery.internal.scheme;

import io.github.dnsdiscovery.DiscoveredEndpoint;
import io.github.dnsdiscovery.internal.dns.Answer;
import io.github.dnsdiscovery.internal.dns.Names;
import io.github.dnsdiscovery.internal.text.HostPort;
import java.net.URI;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.xbill.DNS.Name;
import org.xbill.DNS.SRVRecord;

/** The rules of RFC 2782 that every scheme applies to SRV records. */
public final class SrvRecords {

    private SrvRecords() {}

    /** Returns whether the answer has only the target ".", which means that the service is not offered. */
    public static boolean withdraws(Answer answer) {
        List<SRVRecord> records = answer.records(SRVRecord.class);
        return !records.isEmpty()
                && records.stream().allMatch(record -> record.getTarget().equals(Name.root));
    }

    /** Returns the record's target and port. If the record is unusable, it is rejected and the result is null. */
    public static @Nullable HostPort target(SRVRecord record, Lookup lookup) {
        return target(record, record.getPort(), lookup);
    }

    public static @Nullable HostPort target(SRVRecord record, int port, Lookup lookup) {
        String host = Names.host(record.getTarget());
        if (host == null) {
            lookup.reject(record, "the target is not a host name of letters, digits, '-' and '_'");
        } else if (port == 0) {
            lookup.reject(
                    record,
                    "its port is 0. Set " + lookup.fullName(Setting.PORT)
                            + " if the URI is srv or SCHEME+srv, or publish a port");
        } else if (lookup.admits(record.getTarget())) {
            return new HostPort(host, port);
        }
        return null;
    }

    /**
     * Returns {@code udp} or {@code tcp}, by the protocol label of the owner name, as the scheme of an endpoint's URI.
     */
    public static String protocol(Name owner) {
        boolean udp = owner.getLabelString(0).equalsIgnoreCase("_udp")
                || owner.getLabelString(1).equalsIgnoreCase("_udp");
        return udp ? "udp" : "tcp";
    }

    public static DiscoveredEndpoint endpoint(
            String scheme, HostPort address, int priority, int weight, Map<String, String> attributes) {
        return new DiscoveredEndpoint(
                address.host(), address.port(), URI.create(scheme + "://" + address), priority, weight, attributes);
    }
}
