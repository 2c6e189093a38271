package io.github.dnsdiscovery.internal.lookup;

import io.github.dnsdiscovery.internal.dns.Answer;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;
import org.xbill.DNS.Name;

/**
 * Remembers for which of a service's hosts the name servers have given addresses. The JVM's resolver is not asked about such a
 * host: in an outage it may answer from another view of DNS, and after a deletion it may answer from a cache. The history
 * outlives the service's endpoints, or those addresses would come back as soon as they had been dropped.
 */
public final class HostHistory {

    /**
     * @param owner the name that had the records, with its search domain
     * @param deniedSinceNanos null until the name servers deny the records
     */
    private record Entry(
            Name owner, long ttlSeconds, @Nullable Long deniedSinceNanos) {}

    private final Map<Name, Entry> entries = new HashMap<>(2);

    void recordAddresses(Name host, List<Answer> answers) {
        Answer found = answers.stream().filter(Answer::hasRecords).findFirst().orElseThrow();
        entries.put(host, new Entry(found.question().name(), found.ttl(), null));
    }

    /**
     * Records answers without an address. The host is forgotten once its records have been denied for longer than the
     * system and the JVM together can cache them, so that a name which moves behind a VPN's resolver is found again.
     *
     * @param jvmCacheTime null if the JVM caches forever
     */
    void recordNoAddress(Name host, List<Answer> answers, long nowNanos, @Nullable Duration jvmCacheTime) {
        Entry entry = entries.get(host);
        if (entry == null || !denies(answers, entry.owner())) {
            return;
        }
        Long deniedSinceNanos = entry.deniedSinceNanos();
        if (deniedSinceNanos == null) {
            entries.put(host, new Entry(entry.owner(), entry.ttlSeconds(), nowNanos));
        } else if (jvmCacheTime != null
                && TimeUnit.NANOSECONDS.toSeconds(nowNanos - deniedSinceNanos)
                        > entry.ttlSeconds() + jvmCacheTime.toSeconds()) {
            entries.remove(host);
        }
    }

    boolean contains(Name host) {
        return entries.containsKey(host);
    }

    void retainOnly(Set<Name> hosts) {
        entries.keySet().retainAll(hosts);
    }

    /** Whether answers without records say for certain that a name has no address. NXDOMAIN does so for every type. */
    static boolean denies(List<Answer> answers, Name name) {
        List<Answer> own = answers.stream()
                .filter(answer -> answer.question().name().equals(name))
                .toList();
        return own.stream().noneMatch(Answer::failed)
                || own.stream().anyMatch(answer -> answer.status() == Answer.Status.NO_SUCH_NAME);
    }
}
