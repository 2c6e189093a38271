package io.github.dnsdiscovery.internal.client.unicast;

import io.github.dnsdiscovery.internal.client.transport.Transport;
import io.github.dnsdiscovery.internal.dns.Question;
import io.github.dnsdiscovery.internal.dns.Wire;
import io.github.dnsdiscovery.internal.loop.Scheduler;
import io.github.dnsdiscovery.internal.text.Printable;
import java.io.IOException;
import java.net.ConnectException;
import java.net.PortUnreachableException;
import java.time.Duration;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.xbill.DNS.DClass;
import org.xbill.DNS.EDNSOption;
import org.xbill.DNS.ExtendedErrorCodeOption;
import org.xbill.DNS.Flags;
import org.xbill.DNS.Header;
import org.xbill.DNS.Message;
import org.xbill.DNS.OPTRecord;
import org.xbill.DNS.Opcode;
import org.xbill.DNS.Rcode;
import org.xbill.DNS.Record;
import org.xbill.DNS.Section;
import org.xbill.DNS.Type;

/** Asks one server one question. It resends, falls back from EDNS and to TCP, and checks each reply. */
final class ServerQuery implements Transport.Receiver {

    /** SERVFAIL and a dropped connection are often transient, so they are retried once. */
    private static final int MAX_FAILURES = 2;

    private static final int MAX_ERROR_LENGTH = 200;

    /** How long TCP is awaited when there is a UDP reply that may be incomplete. */
    private static final long TCP_CHECK_TIMEOUT_NANOS = Duration.ofMillis(500).toNanos();

    interface Listener {
        void answered(ServerQuery query, Message reply);

        void failed(ServerQuery query);
    }

    final ServerState server;
    private final QueryContext context;
    private final Question question;
    private final Listener listener;

    private Transport.@Nullable Link link;
    private byte[] wire = {};
    private boolean edns;
    private long firstSentNanos;
    private boolean resent;
    private boolean tcp;
    private boolean finished;
    private int tries;
    private int failures;
    private @Nullable String diagnostic;
    private boolean replied;
    private boolean refused;

    /** A UDP reply that may be incomplete. It is non-null only while the question is being asked again over TCP. */
    private @Nullable Message udpReply;

    private Scheduler.@Nullable Timer tcpCheckTimeout;

    ServerQuery(QueryContext context, ServerState server, Question question, Listener listener) {
        this.context = context;
        this.server = server;
        this.question = question;
        this.listener = listener;
        this.tcp = context.tcpOnly();
    }

    /**
     * Sends the query, or resends it over UDP. A resend keeps the id, because dnsmasq would take a new id for another
     * client.
     */
    void ask() {
        tries++;
        try {
            resent = link != null && !tcp;
            if (link == null) {
                edns = server.supportsEdns(context.scheduler().nanoTime());
                wire = context.query(context.ids().nextInt() & 0xffff, question, edns);
                link = context.transport().open(server.address, tcp, this);
                link.send(wire);
                firstSentNanos = context.scheduler().nanoTime();
            } else if (resent) {
                link.send(wire);
            }
        } catch (IOException e) {
            broken(e);
        }
    }

    @Override
    public void received(byte[] message) {
        if (message.length < Header.LENGTH || message[0] != wire[0] || message[1] != wire[1]) {
            return;
        }
        long nowNanos = context.scheduler().nanoTime();
        Message reply = Wire.parse(message);
        if (reply == null) {
            diagnostic = "malformed reply";
            if (tcp) {
                fail(false);
            }
        } else if (isAboutQuestion(reply)) {
            replied = true;
            server.onReply(nowNanos);
            interpret(reply, nowNanos);
        }
    }

    @Override
    public void broken(IOException cause) {
        diagnostic = cause instanceof PortUnreachableException
                ? "port unreachable"
                : (tcp ? "TCP " : "") + cause.getMessage();
        boolean unreachable = !tcp || cause instanceof ConnectException;
        if (unreachable && tcp == context.tcpOnly()) {
            server.markDown();
        }
        fail(unreachable);
    }

    private void interpret(Message reply, long nowNanos) {
        int rcode = reply.getRcode();
        if (edns && (rcode == Rcode.FORMERR || rcode == Rcode.NOTIMP) && reply.getOPT() == null) {
            server.refusedEdns(nowNanos);
            askOnNewLink();
        } else if (reply.getHeader().getFlag(Flags.TC) && !tcp) {
            server.answered(question, nowNanos - firstSentNanos, resent);
            diagnostic = "truncated over UDP, and no reply over TCP";
            tcp = true;
            askOnNewLink();
        } else if (rcode != Rcode.NOERROR && rcode != Rcode.NXDOMAIN) {
            diagnostic = Rcode.string(rcode) + extendedError(reply);
            refused = rcode == Rcode.REFUSED;
            fail(rcode != Rcode.SERVFAIL);
        } else if (reply.getHeader().getFlag(Flags.TC)
                && (reply.getQuestion() == null
                        || reply.getSection(Section.ANSWER).isEmpty())) {
            // Consul truncates a very large service even over TCP, and the remaining records are usable. A truncated
            // reply without records is a failure and not a denial.
            diagnostic = "the answer is too large even for TCP";
            fail(true);
        } else if (isReferral(reply)) {
            diagnostic = "a referral to other name servers, because it is not a recursive resolver";
            refused = true;
            fail(true);
        } else if (!tcp && Truncation.isPossible(reply, edns)) {
            server.answered(question, nowNanos - firstSentNanos, resent);
            udpReply = reply;
            tcpCheckTimeout = context.scheduler().schedule(TCP_CHECK_TIMEOUT_NANOS, this::acceptUdpReply);
            tcp = true;
            askOnNewLink();
        } else {
            server.answered(question, nowNanos - firstSentNanos, resent);
            diagnostic = (rcode == Rcode.NXDOMAIN ? "NXDOMAIN" : "no data") + extendedError(reply);
            close();
            listener.answered(this, reply);
        }
    }

    /** Returns the resolver's extended error (RFC 8914) as text, or an empty string. */
    private static String extendedError(Message reply) {
        OPTRecord options = reply.getOPT();
        for (EDNSOption option : options == null ? List.<EDNSOption>of() : options.getOptions()) {
            if (option instanceof ExtendedErrorCodeOption error) {
                String text = error.getText() == null
                        ? ""
                        : ": "
                                + error.getText()
                                        .substring(
                                                0,
                                                Math.min(
                                                        MAX_ERROR_LENGTH,
                                                        error.getText().length()));
                return Printable.of(", with extended error " + error.getErrorCode() + " "
                        + ExtendedErrorCodeOption.text(error.getErrorCode()) + text);
            }
        }
        return "";
    }

    private boolean isAboutQuestion(Message reply) {
        Header header = reply.getHeader();
        if (!header.getFlag(Flags.QR) || header.getOpcode() != Opcode.QUERY) {
            return false;
        }
        Record echoed = reply.getQuestion();
        if (echoed == null) {
            // A server that refuses a query may leave the question out. Such a reply is accepted only as an error or a
            // truncation.
            return header.getFlag(Flags.TC)
                    || (reply.getRcode() != Rcode.NOERROR && reply.getRcode() != Rcode.NXDOMAIN);
        }
        return echoed.getType() == question.type()
                && echoed.getDClass() == DClass.IN
                && echoed.getName().equals(question.name());
    }

    /** A reply with NS records and no SOA refers to other servers, and does not deny the record (RFC 2308, 2.2). */
    private static boolean isReferral(Message reply) {
        return reply.getRcode() == Rcode.NOERROR
                && reply.getHeader().getCount(Section.ANSWER) == 0
                && !reply.getHeader().getFlag(Flags.AA)
                && AnswerReader.hasAuthority(reply, Type.NS)
                && !AnswerReader.hasAuthority(reply, Type.SOA);
    }

    private void askOnNewLink() {
        closeLink();
        ask();
    }

    /** Stops waiting for TCP and gives the listener the UDP reply, if there is one. Returns whether there was. */
    boolean acceptUdpReply() {
        Message reply = udpReply;
        if (reply == null) {
            return false;
        }
        tcp = false;
        diagnostic = "answered over UDP";
        close();
        listener.answered(this, reply);
        return true;
    }

    private void fail(boolean permanent) {
        if (acceptUdpReply()) {
            return;
        }
        closeLink();
        finished = permanent || ++failures >= MAX_FAILURES;
        listener.failed(this);
    }

    private void closeLink() {
        if (link != null) {
            link.close();
            link = null;
        }
    }

    void close() {
        finished = true;
        udpReply = null;
        if (tcpCheckTimeout != null) {
            tcpCheckTimeout.cancel();
        }
        closeLink();
    }

    boolean isFinished() {
        return finished;
    }

    boolean isSilent() {
        return tries > 0 && diagnostic == null;
    }

    boolean wasRefused() {
        return refused;
    }

    boolean gaveNoReply() {
        return !replied;
    }

    boolean hasFailed() {
        return finished || failures > 0;
    }

    Reply.Origin origin(int serverIndex) {
        return new Reply.Origin(server.label, serverIndex, tcp);
    }

    int tries() {
        return tries;
    }

    @Override
    public String toString() {
        if (diagnostic != null) {
            return "name server " + server.label + ": " + diagnostic;
        }
        return "name server " + server.label + ": " + (tries > 0 ? "no reply in time" : "not asked");
    }
}
