package io.github.dnsdiscovery.internal.client.system;

import io.github.dnsdiscovery.internal.dns.Names;
import java.util.ArrayList;
import java.util.List;
import org.xbill.DNS.Name;

/** The domains that complete a name without a final dot, as in resolv.conf. */
public record SearchPath(List<Name> domains, int ndots) {

    public static final SearchPath NONE = new SearchPath(List.of(), 1);

    /** Returns the names to try, in order. */
    public List<Name> candidates(Name name) {
        List<Name> candidates = new ArrayList<>();
        for (Name domain : domains) {
            if (name.length() + domain.length() - 1 <= 255) {
                candidates.add(Names.under(name.toString(true), domain));
            }
        }
        int dots = name.labels() - 2;
        candidates.add(dots >= ndots ? 0 : candidates.size(), name);
        return candidates.stream().distinct().toList();
    }
}
