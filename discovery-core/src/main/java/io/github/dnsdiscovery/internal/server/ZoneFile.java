package io.github.dnsdiscovery.internal.server;

import static java.nio.charset.StandardCharsets.US_ASCII;

import io.github.dnsdiscovery.DiscoveryException;
import io.github.dnsdiscovery.internal.dns.Names;
import io.github.dnsdiscovery.internal.text.Printable;
import io.github.dnsdiscovery.internal.text.Utf8;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import org.xbill.DNS.CNAMERecord;
import org.xbill.DNS.Master;
import org.xbill.DNS.Name;
import org.xbill.DNS.Record;
import org.xbill.DNS.SOARecord;
import org.xbill.DNS.Type;

/** Reads a zone file (RFC 1035, 5) as people save it: with a byte-order mark, CRLF, or no SOA and NS. */
public final class ZoneFile {

    public static final int MAX_BYTES = 16 << 20;
    private static final int MAX_RECORDS = 200_000;
    private static final long DEFAULT_TTL = 60;
    private static final Pattern ORIGIN = Pattern.compile("(?im)^\\$ORIGIN[ \\t]+([^\\s;]+)");
    private static final Pattern SOA = Pattern.compile("(?im)^[^;\"\\n]*\\sSOA\\s");
    private static final Pattern LINE = Pattern.compile("^<none>:(\\d+): ");

    private ZoneFile() {}

    /**
     * Parses a zone.
     *
     * @param location names the file in errors; {@code example.com.zone} also gives the origin if the text has none
     */
    public static Zone parse(String location, byte[] content) {
        if (content.length > MAX_BYTES) {
            throw broken(location, "it passes the limit of " + (MAX_BYTES >> 20) + " MiB");
        }
        String text = asciiText(content);
        Name origin = origin(location, text);
        Set<Record> records = new LinkedHashSet<>();
        long ttl = SOA.matcher(text).find() ? -1 : DEFAULT_TTL;
        try (Master master = new Master(new ByteArrayInputStream(text.getBytes(US_ASCII)), origin, ttl)) {
            master.disableIncludes(true);
            int count = 0;
            for (Record record = master.nextRecord(); record != null; record = master.nextRecord()) {
                if (++count > MAX_RECORDS) {
                    throw new IOException("it passes the limit of " + MAX_RECORDS + " records");
                }
                records.add(record);
            }
        } catch (IOException | IllegalArgumentException e) {
            String cause = LINE.matcher(String.valueOf(e.getMessage())).replaceFirst("line $1: ");
            throw broken(
                    location,
                    origin == null && cause.contains("not an absolute name")
                            ? cause + ", and there is no $ORIGIN line"
                            : cause);
        }
        checkAliases(location, records);
        return new Zone(apex(location, origin, records), records);
    }

    /** dnsjava would encode the bytes of non-ASCII text a second time, so they become escapes. */
    private static String asciiText(byte[] content) {
        StringBuilder text = new StringBuilder(content.length + 1);
        for (byte b : Utf8.ofFile(content)) {
            if (b < 0) {
                text.append('\\').append(b & 0xff);
            } else {
                text.append((char) b);
            }
        }
        return text.toString().replace("\r\n", "\n").replace('\r', '\n') + "\n";
    }

    private static @Nullable Name origin(String location, String text) {
        Matcher directive = ORIGIN.matcher(text);
        if (directive.find()) {
            return directive.group(1).equals(".") ? Name.root : Names.parse(directive.group(1));
        }
        String file = location.replaceFirst(".*[/\\\\:]", "").toLowerCase(Locale.ROOT);
        String domain = file.replaceFirst("^db\\.|\\.(zone|db)$", "");
        return domain.equals(file) ? null : Names.parse(domain);
    }

    private static Name apex(String location, @Nullable Name origin, Set<Record> records) {
        List<Name> soaOwners = records.stream()
                .filter(SOARecord.class::isInstance)
                .map(Record::getName)
                .toList();
        if (records.isEmpty() || soaOwners.size() > 1) {
            throw broken(
                    location,
                    records.isEmpty() ? "it has no records" : "it has several SOA records, and a file holds one zone");
        }
        Name apex = !soaOwners.isEmpty()
                ? soaOwners.get(0)
                : origin != null ? origin : records.iterator().next().getName();
        for (Record record : records) {
            while (!record.getName().subdomain(apex)) {
                if (!soaOwners.isEmpty()) {
                    throw broken(location, record.getName() + " lies outside the zone " + apex);
                }
                apex = new Name(apex, 1);
            }
        }
        return apex;
    }

    private static void checkAliases(String location, Set<Record> records) {
        Map<Name, Record> seen = new HashMap<>();
        for (Record record : records) {
            boolean dnssec = record.getType() == Type.RRSIG || record.getType() == Type.NSEC;
            Record other = dnssec ? null : seen.putIfAbsent(record.getName(), record);
            if (other != null && (other instanceof CNAMERecord || record instanceof CNAMERecord)) {
                throw broken(location, record.getName() + " has a CNAME and another record");
            }
        }
    }

    private static DiscoveryException broken(String location, String cause) {
        return new DiscoveryException(Printable.of("The zone file " + location + " is broken: " + cause
                + ". Correct it; after '$ORIGIN example.com.' a record reads like '_api._tcp 60 SRV 0 0 8080 host'."));
    }
}
