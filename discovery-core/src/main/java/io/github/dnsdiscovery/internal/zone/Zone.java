package io.github.dnsdiscovery.internal.zone;

import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.xbill.DNS.DClass;
import org.xbill.DNS.DNAMERecord;
import org.xbill.DNS.Name;
import org.xbill.DNS.Record;
import org.xbill.DNS.SOARecord;

/** The records at and below one name. */
public final class Zone {

    private final Name apex;
    private final Map<Name, List<Record>> byOwner = new HashMap<>();
    private final Map<Name, DNAMERecord> redirections = new HashMap<>();

    public Zone(Name apex, Collection<Record> records) {
        this.apex = apex;
        byOwner.put(apex, new ArrayList<>());
        for (Record record : records) {
            byOwner.computeIfAbsent(record.getName(), owner -> new ArrayList<>())
                    .add(record);
            if (record instanceof DNAMERecord redirection) {
                redirections.put(record.getName(), redirection);
            }
            // The names between a record and the apex exist too, as empty non-terminals (RFC 8020).
            for (Name above = record.getName(); !above.equals(apex); above = new Name(above, 1)) {
                byOwner.computeIfAbsent(above, owner -> new ArrayList<>());
            }
        }
    }

    public Name apex() {
        return apex;
    }

    public List<Record> records() {
        return byOwner.values().stream().flatMap(List::stream).toList();
    }

    /**
     * Returns the records of a name at or below the apex, or those of a matching wildcard (RFC 4592). Returns null if
     * the name does not exist.
     */
    public @Nullable List<Record> at(Name name) {
        List<Record> records = byOwner.get(name);
        if (records != null) {
            return records;
        }
        int missing = 1;
        while (!byOwner.containsKey(new Name(name, missing))) {
            missing++;
        }
        List<Record> wildcard = byOwner.get(name.wild(missing));
        return wildcard == null
                ? null
                : wildcard.stream().map(record -> record.withName(name)).toList();
    }

    /** Returns the DNAME that redirects a name at or below the apex, if there is one (RFC 6672). */
    public @Nullable DNAMERecord redirection(Name name) {
        for (int above = name.labels() - apex.labels(); above > 0 && !redirections.isEmpty(); above--) {
            DNAMERecord redirection = redirections.get(new Name(name, above));
            if (redirection != null) {
                return redirection;
            }
        }
        return null;
    }

    /** Returns the SOA record for negative answers. A default one is generated if the file has none. */
    public Record soa() {
        return byOwner.getOrDefault(apex, List.of()).stream()
                .filter(SOARecord.class::isInstance)
                .findFirst()
                .orElseGet(() -> new SOARecord(apex, DClass.IN, 0, apex, apex, 1, 3600, 600, 86400, 0));
    }
}
