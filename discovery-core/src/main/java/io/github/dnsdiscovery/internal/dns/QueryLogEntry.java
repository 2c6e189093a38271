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
 * One query and its outcome, for the actuator and the debug log. Every watched service keeps some entries, so the
 * records are stored in the compact wire format.
 *
 * @param server the server that replied; empty if none did
 * @param outcome the response code, or why there was no reply
 */
@SuppressWarnings("ArrayRecordComponent") // Entries are never compared or modified.
public record QueryLogEntry(
        Question question, String server, String transport, String outcome, long nanos, byte[][] wire, int omitted) {
    private static final Logger LOG = LoggerFactory.getLogger(QueryLogEntry.class);
    private static final int MAX_RECORDS = 30;
    private static final int MAX_RECORD_BYTES = 1024;
    public static final int MAX_PER_LOOKUP = 64;

    /** Logs a query at debug level, and adds it to a lookup's query log unless that is full. */
    public static void log(
            List<QueryLogEntry> queryLog,
            Question question,
            String server,
            String transport,
            String outcome,
            long nanos,
            List<Record> records) {
        boolean hasRoom = queryLog.size() < MAX_PER_LOOKUP;
        if (!hasRoom && !LOG.isDebugEnabled()) {
            return;
        }
        List<byte[]> wire = new ArrayList<>();
        for (Record record : records.subList(0, Math.min(records.size(), MAX_RECORDS))) {
            byte[] bytes = record.toWire(Section.ANSWER);
            if (bytes.length <= MAX_RECORD_BYTES) {
                wire.add(bytes);
            }
        }
        QueryLogEntry entry = new QueryLogEntry(
                question, server, transport, outcome, nanos, wire.toArray(new byte[0][]), records.size() - wire.size());
        if (hasRoom) {
            queryLog.add(entry);
        }
        LOG.debug("{}", entry);
    }

    /** Returns the records in zone-file syntax. */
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
