package io.github.dnsdiscovery.internal.server;

import io.github.dnsdiscovery.internal.dns.Wire;
import java.util.function.Consumer;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.xbill.DNS.DClass;
import org.xbill.DNS.Header;
import org.xbill.DNS.Message;
import org.xbill.DNS.Opcode;
import org.xbill.DNS.Rcode;
import org.xbill.DNS.Record;
import org.xbill.DNS.Section;
import org.xbill.DNS.Type;

/** Rejects malformed and unsupported messages, and passes ordinary queries to a responder. */
public final class QueryHandler {

    private static final Logger LOG = LoggerFactory.getLogger(QueryHandler.class);

    private final Responder responder;
    private boolean warned;

    public QueryHandler(Responder responder) {
        this.responder = responder;
    }

    public void receive(byte[] wire, boolean tcp, Consumer<byte[]> sender) {
        // A message with the QR bit is a reply, and answering it could make two servers loop forever.
        if (wire.length < Header.LENGTH || (wire[2] & 0x80) != 0) {
            return;
        }
        Message query = Wire.parse(wire);
        if (query == null) {
            new Request(new Message((wire[0] & 0xff) << 8 | (wire[1] & 0xff)), tcp, sender).reply(Rcode.FORMERR);
            return;
        }
        Request request = new Request(query, tcp, sender);
        int errorCode = errorCode(query);
        if (errorCode != Rcode.NOERROR) {
            request.reply(errorCode);
            return;
        }
        try {
            responder.respond(request);
        } catch (RuntimeException e) {
            // The error is logged only once, or a client could fill the log.
            if (!warned) {
                warned = true;
                LOG.error(
                        "The embedded name server failed to answer a query, and replied with SERVFAIL. It keeps serving other queries, and does not log further failures. The exception shows the cause.",
                        e);
            }
            request.reply(Rcode.SERVFAIL);
        }
    }

    private static int errorCode(Message query) {
        if (query.getHeader().getOpcode() != Opcode.QUERY) {
            return Rcode.NOTIMP;
        }
        if (query.getHeader().getCount(Section.QUESTION) != 1) {
            return Rcode.FORMERR;
        }
        if (query.getOPT() != null && query.getOPT().getVersion() != 0) {
            return Rcode.BADVERS;
        }
        Record question = query.getQuestion();
        boolean transfer = question.getType() == Type.AXFR || question.getType() == Type.IXFR;
        return transfer || question.getDClass() != DClass.IN ? Rcode.REFUSED : Rcode.NOERROR;
    }
}
