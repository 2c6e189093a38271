package io.github.dnsdiscovery.internal.dns;

import io.github.dnsdiscovery.internal.text.Printable;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.xbill.DNS.Record;
import org.xbill.DNS.Section;
import org.xbill.DNS.Type;

/**
 * One question and what became of it. Every watched service keeps some, so the records stay in wire form.
 *
 * @param server who replied; empty if nobody did
 * @param outcome the reply's code, or why there is none
 */
@SuppressWarnings("ArrayRecordComponent") // Nothing compares or changes them.
public record QueryLogEntry(
        Question question, String server, String transport, String outcome, long nanos, byte[][] wire, int omitted) {
    private static final Logger LOG = LoggerFactory.getLogger(QueryLogEntry.class);
    private static final int MOST_RECORDS = 30;
    private static final int LONGEST_RECORD = 1024;
    public static final int MOST_PER_LOOKUP = 64;

    /** Logs it, and adds it to a lookup's list while that has room. */
    public static void note(
            List<QueryLogEntry> lookup,
            Question question,
            String server,
            String transport,
            String outcome,
            long nanos,
            List<Record> records) {
        boolean kept = lookup.size() < MOST_PER_LOOKUP;
        if (!kept && !LOG.isDebugEnabled()) {
            return;
        }
        List<byte[]> wire = new ArrayList<>();
        for (Record record : records.subList(0, Math.min(records.size(), MOST_RECORDS))) {
            byte[] bytes = record.toWire(Section.ANSWER);
            if (bytes.length <= LONGEST_RECORD) {
                wire.add(bytes);
            }
        }
        QueryLogEntry exchanged = new QueryLogEntry(
                question, server, transport, outcome, nanos, wire.toArray(new byte[0][]), records.size() - wire.size());
        if (kept) {
            lookup.add(exchanged);
        }
        LOG.debug("{}", exchanged);
    }

    /** As in a zone file. */
    public List<String> records() {
        List<String> lines = new ArrayList<>();
        for (byte[] bytes : wire) {
            try {
                Record record = Record.fromWire(bytes, Section.ANSWER);
                lines.add(Printable.of(record.getName() + " " + record.getTTL() + " " + Type.string(record.getType())
                        + " " + record.rdataToString()));
            } catch (IOException | RuntimeException e) {
                lines.add("a record that cannot be shown");
            }
        }
        if (omitted > 0) {
            lines.add("and " + omitted + " more");
        }
        return lines;
    }

    @Override
    public String toString() {
        return Printable.of(question + (server.isEmpty() ? "" : " at " + server)
                        + (transport.isEmpty() ? "" : " over " + transport) + ": " + outcome)
                + " in " + nanos / 1_000_000 + " ms" + (wire.length + omitted == 0 ? "" : " " + records());
    }
}
