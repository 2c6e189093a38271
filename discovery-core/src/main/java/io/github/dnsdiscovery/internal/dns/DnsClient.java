package io.github.dnsdiscovery.internal.dns;

import io.github.dnsdiscovery.DnsSettings;
import java.net.InetAddress;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;
import org.xbill.DNS.Name;

/** One service's access to DNS. Apart from the getters of settings, its methods must be called on the event loop. */
public interface DnsClient {
    /** Opens a session for the queries of one lookup. */
    DnsSession open();

    DnsSettings settings();

    /** Returns {@code dns.enabled}. If it is false, no query may be sent. */
    boolean isEnabled();

    /** Returns the time allowed for one whole lookup. */
    Duration timeout();

    /** Returns the types of address record to ask for. */
    List<Integer> addressTypes();

    /**
     * Reads the system's resolver settings and hosts file again, on another thread. The future completes on the event loop, and
     * does so even if the reading hangs. The other methods use what was last read.
     */
    CompletableFuture<Boolean> refreshSystemConfig();

    /**
     * Applies the search domains to a name that has no final dot, and returns the resulting names in the order to try.
     */
    List<Name> candidates(Name name);

    /** Returns a name's addresses in the hosts file, limited to {@link #addressTypes}. */
    List<InetAddress> inHostsFile(Name name);

    /** Which hosts may be looked up by the JVM's resolver when the name servers do not know them. */
    enum JvmFallback {
        ANY_HOST,
        /**
         * The name server is an embedded one. Its zone may point at a real host, but a name that the zone merely lacks must
         * not lead a test to production.
         */
        CLIENT_TARGETS,
        /** Answers are validated by DNSSEC, and the JVM's are not. */
        NONE
    }

    JvmFallback jvmFallback();

    /** Returns how long the JVM's resolver caches an address, or null if it does so forever. */
    @Nullable
    Duration jvmCacheTime();

    /**
     * Looks a host up with the JVM's resolver, which has no timeout. The result is limited to {@link #addressTypes}.
     */
    CompletableFuture<List<InetAddress>> resolveWithJvm(String host);

    /** Returns whether this machine has a route to the address. No packet is sent. */
    boolean hasRouteTo(InetAddress address);

    /**
     * Applies the current DNSSEC settings to an answer from a snapshot, which may have been stored under other
     * settings.
     */
    Answer checkStored(Answer answer);

    /** Returns the source of changes that arrive between lookups. */
    Announcements announcements();
}
