package io.github.dnsdiscovery.internal.zone;

import static java.nio.charset.StandardCharsets.UTF_16BE;
import static java.nio.charset.StandardCharsets.UTF_16LE;
import static java.nio.charset.StandardCharsets.UTF_8;

import io.github.dnsdiscovery.DiscoveryException;
import io.github.dnsdiscovery.internal.text.Printable;
import java.nio.charset.Charset;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.xbill.DNS.CNAMERecord;
import org.xbill.DNS.Name;
import org.xbill.DNS.Record;
import org.xbill.DNS.SOARecord;
import org.xbill.DNS.Type;

/**
 * Reads a zone file (RFC 1035, 5). It accepts a byte-order mark, CRLF line ends, and a zone without SOA and NS records.
 */
public final class ZoneFile {
    public static final int MAX_BYTES = 16 << 20;
    private static final int MAX_WARNINGS = 20;

    private final List<String> warnings = new ArrayList<>();

    /** What to say about each line that has a Unicode space, by the line's number. */
    private final Map<Integer, String> unicodeSpaces = new HashMap<>();

    private ZoneFile() {}

    /**
     * Parses a zone, and logs what it skips.
     *
     * @param location names the file in errors; {@code example.com.zone} also gives the origin if the text has none
     */
    public static Zone parse(String location, byte[] content) {
        if (content.length > MAX_BYTES) {
            throw error(location, "it exceeds the limit of " + (MAX_BYTES >> 20) + " MiB");
        }
        ZoneFile file = new ZoneFile();
        Zone zone;
        try {
            zone = file.read(location, ZoneLine.split(asciiText(content), 2 * RecordReader.MAX_RECORDS));
        } catch (ZoneLine.SyntaxException e) {
            String space = file.unicodeSpaces.get(e.line);
            throw error(location, e.getMessage() + (space == null ? "" : "; " + space));
        }
        Logger log = LoggerFactory.getLogger(ZoneFile.class);
        file.warnings.stream()
                .limit(MAX_WARNINGS)
                .forEach(warning -> log.warn(
                        "In the zone file {}, {}. The rest of the zone is served as it is written.",
                        Printable.of(location),
                        Printable.of(warning)));
        if (file.warnings.size() > MAX_WARNINGS) {
            log.warn(
                    "The zone file {} has {} more warnings. Correct the lines above to see them.",
                    Printable.of(location),
                    file.warnings.size() - MAX_WARNINGS);
        }
        return zone;
    }

    /** Turns non-ASCII bytes into decimal escapes, because dnsjava would otherwise encode them a second time. */
    private static String asciiText(byte[] content) {
        StringBuilder text = new StringBuilder(content.length + 1);
        for (byte b : withoutByteOrderMark(content)) {
            if (b < 0) {
                text.append('\\').append(b & 0xff);
            } else {
                text.append((char) b);
            }
        }
        return text.toString().replace("\r\n", "\n").replace('\r', '\n') + "\n";
    }

    /** Converts a file that starts with a byte-order mark to plain UTF-8. Any other file keeps its bytes. */
    private static byte[] withoutByteOrderMark(byte[] content) {
        for (Charset charset : List.of(UTF_8, UTF_16LE, UTF_16BE)) {
            String text = new String(content, charset);
            if (text.startsWith("\ufeff")) {
                return text.substring(1).getBytes(UTF_8);
            }
        }
        return content;
    }

    private Zone read(String location, List<ZoneLine> lines) {
        for (ZoneLine line : lines) {
            String space = UnicodeSpaces.describe(line);
            if (space != null) {
                unicodeSpaces.put(line.number(), space);
                warnings.add("line " + line.number() + ": " + space);
            }
        }
        Name origin = Origins.initial(location, lines, warnings::add);
        RecordReader reader = new RecordReader(origin, warnings::add);
        lines.forEach(reader::read);
        Map<Record, Integer> records = reader.records;
        if (records.isEmpty()) {
            throw error(location, "it has no records" + (warnings.isEmpty() ? "" : "; " + warnings.get(0)));
        }
        Name apex = apex(origin, records);
        Map<Name, Record> seen = new HashMap<>();
        Set<Name> aliases = new HashSet<>();
        List<Record> served = new ArrayList<>();
        records.forEach((record, line) -> {
            if (!record.getName().subdomain(apex)) {
                warnings.add("line " + line + ": " + record.getName() + " lies outside the zone " + apex
                        + " and is skipped");
            } else if (record instanceof CNAMERecord
                    && record.getName().equals(apex)
                    && records.keySet().stream().anyMatch(SOARecord.class::isInstance)) {
                // Cloudflare flattens such a record into addresses, which the file does not hold.
                warnings.add("line " + line + ": a zone's own name cannot be a CNAME, so it is skipped");
            } else if (record instanceof CNAMERecord && !aliases.add(record.getName())) {
                // Route 53 exports every CNAME of a weighted or failover set.
                warnings.add("line " + line + ": " + record.getName() + " already has a CNAME, so this one is skipped");
            } else {
                warnIfBesideAlias(record, line, seen);
                served.add(record);
            }
        });
        return new Zone(apex, served);
    }

    /** Returns the SOA's owner, or without a SOA the closest common ancestor of the origin and all records. */
    private static Name apex(@Nullable Name origin, Map<Record, Integer> records) {
        List<Record> soa =
                records.keySet().stream().filter(SOARecord.class::isInstance).toList();
        if (soa.size() > 1) {
            throw new ZoneLine.SyntaxException(
                    records.getOrDefault(soa.get(1), 0), "this is a second SOA record, and a file holds one zone");
        }
        if (!soa.isEmpty()) {
            return soa.get(0).getName();
        }
        Name apex = origin != null ? origin : records.keySet().iterator().next().getName();
        for (Record record : records.keySet()) {
            while (!record.getName().subdomain(apex)) {
                apex = new Name(apex, 1);
            }
        }
        return apex;
    }

    /** Cloudflare allows other records beside a CNAME, and serves them. */
    private void warnIfBesideAlias(Record record, int line, Map<Name, Record> seen) {
        boolean dnssec = record.getType() == Type.RRSIG || record.getType() == Type.NSEC;
        Record other = dnssec ? null : seen.putIfAbsent(record.getName(), record);
        if (other != null && (other instanceof CNAMERecord || record instanceof CNAMERecord)) {
            warnings.add(
                    "line " + line + ": " + record.getName()
                            + " has a CNAME and another record, which many name servers refuse; this name server follows the CNAME only for the record types that the name lacks");
        }
    }

    private static DiscoveryException error(String location, String cause) {
        return new DiscoveryException(
                Printable.of(
                        "The zone file " + location + " is broken: " + cause
                                + ". Correct the file. For example, the line '$ORIGIN example.com.' can be followed by the record '_api._tcp 60 SRV 0 0 8080 host'."));
    }
}
