package io.github.dnsdiscovery.internal.server;

import io.github.dnsdiscovery.internal.dns.Limits;
import java.util.function.Consumer;
import org.xbill.DNS.Flags;
import org.xbill.DNS.Header;
import org.xbill.DNS.Message;
import org.xbill.DNS.Name;
import org.xbill.DNS.OPTRecord;
import org.xbill.DNS.Rcode;
import org.xbill.DNS.Section;

/**
 * A well-formed query with one question.
 *
 * @param sender writes a message back to the client
 */
public record Request(Message query, boolean tcp, Consumer<byte[]> sender) {

    private static final int PLAIN_UDP_PAYLOAD = 512;

    public Name name() {
        return query.getQuestion().getName();
    }

    public int type() {
        return query.getQuestion().getType();
    }

    /** Returns a reply without records, which echoes the question in the client's own letter case. */
    public Message newReply(int rcode) {
        Message reply = new Message(query.getHeader().getID());
        Header header = reply.getHeader();
        header.setFlag(Flags.QR);
        header.setOpcode(query.getHeader().getOpcode());
        header.setRcode(rcode & 0xf);
        if (query.getHeader().getFlag(Flags.RD)) {
            header.setFlag(Flags.RD);
        }
        if (rcode == Rcode.NOERROR || rcode == Rcode.NXDOMAIN) {
            header.setFlag(Flags.AA);
        }
        if (query.getQuestion() != null) {
            reply.addRecord(query.getQuestion(), Section.QUESTION);
        }
        if (query.getOPT() != null) {
            reply.addRecord(new OPTRecord(Limits.UDP_PAYLOAD, rcode >>> 4, 0), Section.ADDITIONAL);
        }
        return reply;
    }

    /** Returns the maximum size of a reply in bytes. */
    public int maxReplyBytes() {
        if (tcp) {
            return Message.MAXLENGTH;
        }
        OPTRecord edns = query.getOPT();
        return edns == null
                ? PLAIN_UDP_PAYLOAD
                : Math.max(PLAIN_UDP_PAYLOAD, Math.min(edns.getPayloadSize(), Limits.UDP_PAYLOAD));
    }

    /** Sends a reply, truncated to what the client can take. */
    public void reply(Message reply) {
        sender.accept(reply.toWire(maxReplyBytes()));
    }

    public void reply(int rcode) {
        reply(newReply(rcode));
    }
}
