package io.github.dnsdiscovery.internal.dns;

import java.net.InetAddress;
import java.time.Duration;
import java.util.List;
import org.xbill.DNS.Name;

/** Where one service's questions go. All but the settings are used on the scheduler. */
public interface DnsClient {
    /** Opens a way to ask, for one lookup. */
    DnsSession open();

    /** With false, there is to be no lookup. */
    boolean isEnabled();

    /** The time allowed for one whole lookup. */
    Duration timeout();

    /** The types of address record to ask for. */
    List<Integer> addressTypes();

    /** The names that one without a final dot may stand for, in the order to try. */
    List<Name> candidates(Name name);

    /** Whether this host could send a packet there. It sends none. */
    boolean hasRouteTo(InetAddress address);

    /** Holds an answer from a snapshot to the DNSSEC settings of today. */
    Answer vetStored(Answer answer);

    /** Changes that come unasked between lookups. */
    Announcements announcements();
}
