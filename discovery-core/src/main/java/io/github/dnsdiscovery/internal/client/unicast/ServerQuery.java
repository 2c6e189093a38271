package io.github.dnsdiscovery.internal.client.unicast;

import io.github.dnsdiscovery.internal.client.transport.Transport;
import io.github.dnsdiscovery.internal.dns.Addresses;
import io.github.dnsdiscovery.internal.dns.Question;
import io.github.dnsdiscovery.internal.dns.Wire;
import java.io.IOException;
import java.net.ConnectException;
import java.net.PortUnreachableException;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.xbill.DNS.DClass;
import org.xbill.DNS.Flags;
import org.xbill.DNS.Header;
import org.xbill.DNS.Message;
import org.xbill.DNS.Opcode;
import org.xbill.DNS.Rcode;
import org.xbill.DNS.Record;
import org.xbill.DNS.Section;
import org.xbill.DNS.Type;

/** One question put to one server: its tries, the fall-back from EDNS and to TCP, and the vetting of replies. */
final class ServerQuery implements Transport.Receiver {

    /** SERVFAIL and a dropped connection are often transient, so they are retried once. */
    private static final int MAX_FAILURES = 2;

    interface Listener {
        void answered(ServerQuery query, Message reply);

        void failed(ServerQuery query);
    }

    private record Try(int id, long sent, boolean edns) {}

    final ServerState server;
    private final QueryContext context;
    private final Question question;
    private final Listener listener;
    private final List<Try> open = new ArrayList<>(2);
    private Transport.@Nullable Link link;
    private boolean tcp;
    private boolean over;
    private int tries;
    private int failures;
    private @Nullable String said;

    ServerQuery(QueryContext context, ServerState server, Question question, Listener listener) {
        this.context = context;
        this.server = server;
        this.question = question;
        this.listener = listener;
        this.tcp = context.tcpOnly();
    }

    /** Sends one more try. Earlier ones stay open, and TCP does its own resending. */
    void ask() {
        tries++;
        if (tcp && link != null) {
            return;
        }
        long now = context.scheduler().nanoTime();
        int id = context.ids().nextInt() & 0xffff;
        boolean edns = server.takesEdns(now);
        byte[] wire = context.query(id, question, edns);
        try {
            if (link == null) {
                link = context.transport().open(server.address, tcp, this);
            }
            link.send(wire);
            open.add(new Try(id, context.scheduler().nanoTime(), edns));
        } catch (IOException e) {
            broken(e);
        }
    }

    @Override
    public void received(byte[] wire) {
        Try answered = tryOf(wire);
        if (answered == null) {
            return;
        }
        long now = context.scheduler().nanoTime();
        Message reply = Wire.parse(wire);
        if (reply == null) {
            said = "malformed reply";
            if (tcp) {
                fail(false);
            }
        } else if (isAboutQuestion(reply)) {
            judge(reply, answered, now);
        }
    }

    @Override
    public void broken(IOException cause) {
        said = cause instanceof PortUnreachableException
                ? "port unreachable"
                : (tcp ? "TCP " : "") + cause.getMessage();
        boolean unreachable = !tcp || cause instanceof ConnectException;
        if (unreachable && tcp == context.tcpOnly()) {
            server.markDown();
        }
        fail(unreachable);
    }

    private void judge(Message reply, Try answered, long now) {
        int rcode = reply.getRcode();
        if (answered.edns() && (rcode == Rcode.FORMERR || rcode == Rcode.NOTIMP) && reply.getOPT() == null) {
            server.refusedEdns(now);
            askAfresh();
        } else if (reply.getHeader().getFlag(Flags.TC) && !tcp) {
            server.answered(now - answered.sent());
            said = "truncated over UDP, and no reply over TCP";
            tcp = true;
            askAfresh();
        } else if (rcode != Rcode.NOERROR && rcode != Rcode.NXDOMAIN) {
            said = Rcode.string(rcode);
            fail(rcode != Rcode.SERVFAIL);
        } else if (reply.getHeader().getFlag(Flags.TC)) {
            said = "the answer is too large even for TCP";
            fail(true);
        } else if (isReferral(reply)) {
            said = "a referral, as it does not recurse";
            fail(true);
        } else {
            server.answered(now - answered.sent());
            said = rcode == Rcode.NXDOMAIN ? "NXDOMAIN" : "no data";
            close();
            listener.answered(this, reply);
        }
    }

    private @Nullable Try tryOf(byte[] wire) {
        int id = wire.length < Header.LENGTH ? -1 : (wire[0] & 0xff) << 8 | (wire[1] & 0xff);
        for (Try candidate : open) {
            if (candidate.id() == id) {
                return candidate;
            }
        }
        return null;
    }

    private boolean isAboutQuestion(Message reply) {
        Header header = reply.getHeader();
        if (!header.getFlag(Flags.QR) || header.getOpcode() != Opcode.QUERY) {
            return false;
        }
        Record echoed = reply.getQuestion();
        if (echoed == null) {
            // A server that refuses a query may leave it out. Such a reply never yields records or their absence.
            return header.getFlag(Flags.TC)
                    || (reply.getRcode() != Rcode.NOERROR && reply.getRcode() != Rcode.NXDOMAIN);
        }
        return echoed.getType() == question.type()
                && echoed.getDClass() == DClass.IN
                && echoed.getName().equals(question.name());
    }

    /** RFC 2308, 2.2: name servers without a SOA point elsewhere, and do not deny the record. */
    private static boolean isReferral(Message reply) {
        return reply.getRcode() == Rcode.NOERROR
                && reply.getHeader().getCount(Section.ANSWER) == 0
                && !reply.getHeader().getFlag(Flags.AA)
                && AnswerReader.hasAuthority(reply, Type.NS)
                && !AnswerReader.hasAuthority(reply, Type.SOA);
    }

    private void askAfresh() {
        hangUp();
        ask();
    }

    private void fail(boolean lasting) {
        server.markSuspect();
        hangUp();
        over = lasting || ++failures >= MAX_FAILURES;
        listener.failed(this);
    }

    private void hangUp() {
        if (link != null) {
            link.close();
            link = null;
        }
        open.clear();
    }

    void close() {
        over = true;
        hangUp();
    }

    boolean isOver() {
        return over;
    }

    boolean isSilent() {
        return tries > 0 && said == null;
    }

    boolean hasFailed() {
        return over || failures > 0;
    }

    int tries() {
        return tries;
    }

    @Override
    public String toString() {
        return Addresses.format(server.address) + ": "
                + (said != null ? said : tries > 0 ? "no reply in time" : "not asked");
    }
}
