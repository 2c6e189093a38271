package io.github.dnsdiscovery.internal.client.unicast;

import io.github.dnsdiscovery.internal.client.transport.Transport;
import io.github.dnsdiscovery.internal.dns.Limits;
import io.github.dnsdiscovery.internal.dns.Question;
import io.github.dnsdiscovery.internal.dns.Wire;
import io.github.dnsdiscovery.internal.loop.Scheduler;
import java.util.random.RandomGenerator;
import org.xbill.DNS.ExtendedFlags;
import org.xbill.DNS.Flags;
import org.xbill.DNS.Message;
import org.xbill.DNS.OPTRecord;
import org.xbill.DNS.Section;

/**
 * The resources that the queries of one client share.
 *
 * @param ids must be unpredictable, since the id protects against forged replies
 * @param dnssec whether to ask for signatures
 */
public record QueryContext(
        Scheduler scheduler, Transport transport, RandomGenerator ids, boolean tcpOnly, boolean dnssec) {

    QueryContext over(Transport sockets) {
        return new QueryContext(scheduler, sockets, ids, tcpOnly, dnssec);
    }

    QueryContext overTcp() {
        return new QueryContext(scheduler, transport, ids, true, dnssec);
    }

    byte[] query(int id, Question question, boolean edns) {
        Message query = Wire.query(id, question);
        query.getHeader().setFlag(Flags.RD);
        if (dnssec) {
            // RFC 6840, 5.9: this client validates, so the server must also return the records that it considers bogus.
            query.getHeader().setFlag(Flags.CD);
        }
        if (edns) {
            query.addRecord(new OPTRecord(Limits.UDP_PAYLOAD, 0, 0, dnssec ? ExtendedFlags.DO : 0), Section.ADDITIONAL);
        }
        return query.toWire();
    }
}
