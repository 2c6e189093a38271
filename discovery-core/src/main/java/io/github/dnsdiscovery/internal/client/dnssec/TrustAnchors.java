package io.github.dnsdiscovery.internal.client.dnssec;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.github.dnsdiscovery.DiscoveryException;
import io.github.dnsdiscovery.internal.text.Lists;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.xbill.DNS.DClass;
import org.xbill.DNS.DNSKEYRecord;
import org.xbill.DNS.DNSSEC;
import org.xbill.DNS.DSRecord;
import org.xbill.DNS.Master;
import org.xbill.DNS.Name;
import org.xbill.DNS.RRset;
import org.xbill.DNS.Record;

/** The configured anchors, as one set of DS records per name. */
final class TrustAnchors {
    private final Map<Name, RRset> byName = new HashMap<>();

    TrustAnchors(List<String> records) {
        for (String text : Lists.tidy(records)) {
            try {
                DSRecord anchor = parse(text);
                byName.computeIfAbsent(anchor.getName(), name -> new RRset()).addRR(anchor);
            } catch (IOException | RuntimeException e) {
                throw new DiscoveryException("discovery.dns.dnssec.trust-anchors is malformed (" + e.getMessage()
                        + "). List DS or DNSKEY records, such as 'example.com. DS 12345 13 2 DIGEST'");
            }
        }
    }

    /**
     * Converts a DNSKEY to its DS record. dnsjava keeps one record set per name, so anchors of both types could not
     * otherwise be combined.
     */
    private static DSRecord parse(String text) throws IOException {
        try (Master master = new Master(new ByteArrayInputStream((text + "\n").getBytes(UTF_8)), Name.root, 0)) {
            master.disableIncludes(true);
            Record record = master.nextRecord();
            if (record instanceof DNSKEYRecord key) {
                return new DSRecord(key.getName(), DClass.IN, 0, DNSSEC.Digest.SHA256, key);
            }
            if (record instanceof DSRecord digest) {
                return digest;
            }
            throw new IOException("'" + text + "' is neither a DS nor a DNSKEY record");
        }
    }

    Collection<RRset> sets() {
        return byName.values();
    }

    /** Returns the closest name at or above this one that has a trust anchor, or null. */
    @Nullable
    Name over(Name name) {
        for (int labels = 0; labels < name.labels(); labels++) {
            Name above = new Name(name, labels);
            if (byName.containsKey(above)) {
                return above;
            }
        }
        return null;
    }
}
