package io.github.dnsdiscovery.internal.client.dnssec;

import io.github.dnsdiscovery.internal.dns.Question;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import org.xbill.DNS.Message;
import org.xbill.DNS.Name;
import org.xbill.DNS.RRSIGRecord;
import org.xbill.DNS.RRset;
import org.xbill.DNS.Record;
import org.xbill.DNS.Section;
import org.xbill.DNS.Type;

/**
 * Removes records from a reply before DNSSEC validation. dnsjava's validator declares a whole reply insecure at the
 * first record set that leads outside the trust anchors. An attacker could otherwise get a bogus record accepted by
 * naming another signer, or by adding a record set from another zone.
 */
final class ReplyScrubber {
    private final TrustAnchors anchors;

    ReplyScrubber(TrustAnchors anchors) {
        this.anchors = anchors;
    }

    /** Returns a cleaned copy, since the reply may be shared and the validator modifies its input. */
    Message scrub(Message reply, Question question) {
        Name name = question.name();
        List<Record> answers = new ArrayList<>(reply.getSection(Section.ANSWER));
        answers.removeIf(record -> hasForeignSigner(record)
                || (record.getRRsetType() == Type.DNAME && !mayRedirect(record.getName(), name, reply)));
        // The records for the question's own name go first, so they are validated first. What follows an unsigned CNAME
        // is asked for again by AnswerReader.
        answers.sort(Comparator.comparing(record -> !(record.getRRsetType() == Type.DNAME
                ? name.subdomain(record.getName())
                : name.equals(record.getName()))));
        boolean aliased = answers.stream()
                .anyMatch(record ->
                        record.getType() == Type.CNAME && record.getName().equals(name));

        Message clean = reply.clone();
        clean.removeAllRecords(Section.ANSWER);
        clean.removeAllRecords(Section.AUTHORITY);
        answers.forEach(record -> clean.addRecord(record, Section.ANSWER));
        for (RRset set : reply.getSectionRRsets(Section.AUTHORITY)) {
            List<RRSIGRecord> signatures = set.sigs().stream()
                    .filter(signature -> !hasForeignSigner(signature)
                            && (aliased || isAuthoritativeFor(signature.getSigner(), name)))
                    .toList();
            if (aliased
                    || !signatures.isEmpty()
                    || (set.getType() == Type.SOA && isAuthoritativeFor(set.getName(), name))) {
                set.rrs(false).forEach(record -> clean.addRecord(record, Section.AUTHORITY));
                signatures.forEach(signature -> clean.addRecord(signature, Section.AUTHORITY));
            }
        }
        return clean;
    }

    /**
     * A DNAME above the question's name must lie within that name's trust anchor. Any other DNAME is allowed only if a
     * CNAME may lead to it.
     */
    private boolean mayRedirect(Name owner, Name name, Message reply) {
        return name.subdomain(owner)
                ? isAuthoritativeFor(owner, name)
                : reply.findRRset(name, Type.CNAME, Section.ANSWER);
    }

    private boolean hasForeignSigner(Record record) {
        return record instanceof RRSIGRecord signature
                && !isAuthoritativeFor(signature.getSigner(), signature.getName(), signature.getTypeCovered());
    }

    /** A DS record is signed by the zone above its name, which may lie above that name's own anchor. */
    private boolean isAuthoritativeFor(Name zone, Name name, int type) {
        return isAuthoritativeFor(zone, type == Type.DS && name.labels() > 1 ? new Name(name, 1) : name);
    }

    private boolean isAuthoritativeFor(Name zone, Name name) {
        Name anchor = anchors.over(name);
        return name.subdomain(zone) && (anchor == null || zone.subdomain(anchor));
    }
}
