package io.github.dnsdiscovery.internal.dns;

import java.time.Duration;
import java.util.List;
import org.xbill.DNS.Name;

/** Where one service's questions go. */
public interface DnsClient {

    /** Opens a way to ask, for one lookup. */
    DnsSession open();

    /** The time allowed for one whole lookup. */
    Duration timeout();

    /** The names that one without a final dot may stand for, in the order to try. */
    List<Name> candidates(Name name);

    /** Holds an answer from a snapshot to the DNSSEC settings of today. */
    Answer vetStored(Answer answer);
}
