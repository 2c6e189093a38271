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

    Zone(Name apex, Collection<Record> records) {
        this.apex = apex;
        byOwner.put(apex, new ArrayList<>());
        for (Record record : records) {
            byOwner.computeIfAbsent(record.getName(), owner -> new ArrayList<>())
                    .add(record);
            if (record instanceof DNAMERecord redirection) {
                redirections.put(record.getName(), redirection);
            }
            // The names in between exist too, without records (RFC 8020).
            for (Name above = record.getName(); !above.equals(apex); above = new Name(above, 1)) {
                byOwner.computeIfAbsent(above, owner -> new ArrayList<>());
            }
        }
    }

    public Name apex() {
        return apex;
    }

    /** The records of a name at or below the apex, a wildcard's if need be (RFC 4592); null if it does not exist. */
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

    /** The DNAME that redirects a name at or below the apex, if any (RFC 6672). */
    public @Nullable DNAMERecord redirection(Name name) {
        for (int above = name.labels() - apex.labels(); above > 0 && !redirections.isEmpty(); above--) {
            DNAMERecord redirection = redirections.get(new Name(name, above));
            if (redirection != null) {
                return redirection;
            }
        }
        return null;
    }

    /** The SOA that goes with a denial, made up if the file has none. */
    public Record soa() {
        return byOwner.getOrDefault(apex, List.of()).stream()
                .filter(SOARecord.class::isInstance)
                .findFirst()
                .orElseGet(() -> new SOARecord(apex, DClass.IN, 0, apex, apex, 1, 3600, 600, 86400, 0));
    }
}
