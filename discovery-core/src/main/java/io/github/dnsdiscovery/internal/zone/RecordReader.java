package io.github.dnsdiscovery.internal.zone;

import java.io.IOException;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import org.xbill.DNS.DClass;
import org.xbill.DNS.Name;
import org.xbill.DNS.Record;
import org.xbill.DNS.SOARecord;
import org.xbill.DNS.TextParseException;
import org.xbill.DNS.Type;

/** Turns the lines of a zone file into records, from top to bottom. dnsjava reads each record's data. */
final class RecordReader {
    static final int MAX_RECORDS = 200_000;
    private static final long DEFAULT_TTL = 60;
    private static final int MAX_STRING = 255;
    private static final Pattern BYTE = Pattern.compile("\\\\\\d{3}|\\\\.|.");

    /** The records read so far, each with its line number. */
    final Map<Record, Integer> records = new LinkedHashMap<>();

    private final @Nullable Name zone;
    private final Consumer<String> warn;
    private @Nullable Name origin;
    private @Nullable Name lastOwner;
    private long defaultTtl = -1;
    private long lastTtl = DEFAULT_TTL;
    private int count;

    RecordReader(@Nullable Name zone, Consumer<String> warn) {
        this.zone = zone;
        this.origin = zone;
        this.warn = warn;
    }

    void read(ZoneLine line) {
        if (line.is("$ORIGIN")) {
            origin = nameOrWholeName(line.argument(), line);
        } else if (line.is("$TTL")) {
            defaultTtl = RecordFields.ttl(line.argument(), line);
        } else if (line.is("$GENERATE")) {
            Generate.expand(line, MAX_RECORDS, this::readRecord);
        } else if (line.isDirective()) {
            throw line.error(line.words().get(0) + " is not supported: only $ORIGIN, $TTL and $GENERATE are");
        } else {
            readRecord(line);
        }
    }

    private void readRecord(ZoneLine line) {
        if (++count > MAX_RECORDS) {
            throw line.error("the file exceeds the limit of " + MAX_RECORDS + " records");
        }
        RecordFields fields = RecordFields.of(line);
        Name owner = owner(fields, line);
        lastOwner = owner;
        if (fields.ttl() >= 0) {
            lastTtl = fields.ttl();
        }
        try {
            int type = Type.value(fields.type());
            if (type < 0) {
                throw new IOException("the type is unknown");
            }
            long ttl = fields.ttl() >= 0 || defaultTtl < 0 ? lastTtl : defaultTtl;
            String data = String.join(" ", type == Type.TXT ? shortStrings(fields.data(), line) : fields.data());
            Record record = Record.fromString(owner, type, DClass.IN, ttl, data, origin);
            if (record instanceof SOARecord soa && fields.ttl() < 0 && defaultTtl < 0) {
                // Without a $TTL line, the SOA's minimum is the default TTL, as in BIND.
                defaultTtl = Math.min(soa.getMinimum(), Integer.MAX_VALUE);
            }
            records.putIfAbsent(record, line.number());
        } catch (IOException | RuntimeException e) {
            String cause = "its " + fields.type() + " record is unreadable ("
                    + String.valueOf(e.getMessage()).replaceFirst("^<none>:\\d+: ", "") + ")";
            if (fields.isUsedByLookups()) {
                throw line.error(
                        origin == null && cause.contains("not an absolute name")
                                ? cause + ", and there is no $ORIGIN line"
                                : cause);
            }
            warn.accept("line " + line.number() + ": " + cause + ", and is skipped");
        }
    }

    private Name owner(RecordFields fields, ZoneLine line) {
        String written = fields.owner();
        if (written != null) {
            return fields.type().equals("SOA") ? nameOrWholeName(written, line) : name(written, line);
        }
        if (lastOwner == null) {
            throw line.error("the first record has no name; remove the space before it");
        }
        return lastOwner;
    }

    /**
     * Parses an origin or a SOA's owner. If it already spells out the zone but lacks the final dot, the origin is not
     * appended again.
     */
    private Name nameOrWholeName(String written, ZoneLine line) {
        Name whole = Origins.absolute(written);
        boolean spellsOutZone = whole != null
                && !written.equals("@")
                && (zone == null
                        || origin == null
                        || whole.subdomain(zone)
                        || (written.indexOf('.') > 0 && !written.startsWith("_") && whole.subdomain(topLevel(zone))));
        return whole != null && spellsOutZone ? whole : name(written, line);
    }

    private static Name topLevel(Name name) {
        return new Name(name, Math.max(0, name.labels() - 2));
    }

    private Name name(String written, ZoneLine line) {
        try {
            // GoDaddy writes _api._tcp.@ for a name below the origin.
            String bare = written.replaceFirst("^\"(.*)\"$", "$1").replaceFirst("(?<!\\\\)\\.@$", "");
            Name name = Name.fromString(bare, origin);
            if (!name.isAbsolute()) {
                throw line.error("'" + written + "' is not an absolute name, and there is no $ORIGIN line");
            }
            return name;
        } catch (TextParseException e) {
            throw line.error("'" + written + "' is not a name");
        }
    }

    /** Splits TXT strings that are longer than 255 bytes, because providers export a long DKIM key as one string. */
    private List<String> shortStrings(List<String> strings, ZoneLine line) {
        List<String> pieces = new ArrayList<>();
        for (String string : strings) {
            List<String> bytes = string.length() <= MAX_STRING || strings.get(0).equals("\\#")
                    ? List.of()
                    : BYTE.matcher(string.replaceFirst("^\"(.*)\"$", "$1"))
                            .results()
                            .map(MatchResult::group)
                            .toList();
            if (bytes.size() <= MAX_STRING) {
                pieces.add(string);
                continue;
            }
            warn.accept("line " + line.number() + ": a TXT string exceeds the limit of " + MAX_STRING
                    + " bytes, and is split");
            for (int from = 0; from < bytes.size(); from += MAX_STRING) {
                pieces.add('"' + String.join("", bytes.subList(from, Math.min(from + MAX_STRING, bytes.size()))) + '"');
            }
        }
        return pieces;
    }
}
