package io.github.dnsdiscovery.internal.client.unicast;

import static java.util.Objects.requireNonNull;
import static java.util.concurrent.CompletableFuture.completedFuture;

import io.github.dnsdiscovery.internal.client.transport.SharedSockets;
import io.github.dnsdiscovery.internal.dns.Addresses;
import io.github.dnsdiscovery.internal.dns.Answer;
import io.github.dnsdiscovery.internal.dns.DnsSession;
import io.github.dnsdiscovery.internal.dns.Names;
import io.github.dnsdiscovery.internal.dns.QueryLogEntry;
import io.github.dnsdiscovery.internal.dns.Question;
import io.github.dnsdiscovery.internal.loop.TimeSource;
import java.net.InetAddress;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.xbill.DNS.Type;

/** Sends the questions of one lookup to a list of name servers. */
public final class UnicastSession implements DnsSession {
    private final Exchanger exchanger;
    private final SharedSockets sockets;
    private final boolean validating;
    private final List<QueryLogEntry> trace = new ArrayList<>();

    public UnicastSession(Exchanger exchanger, SharedSockets sockets, TimeSource time, boolean validating) {
        this.sockets = sockets;
        this.exchanger = new TracingExchanger(exchanger, time, trace);
        this.validating = validating;
    }

    @Override
    public CompletableFuture<Answer> ask(Question question, long deadlineNanos) {
        if ((question.type() == Type.A || question.type() == Type.AAAA) && Names.isLocalhost(question.name())) {
            InetAddress loopback = requireNonNull(Addresses.parse(question.type() == Type.A ? "127.0.0.1" : "::1"));
            return completedFuture(
                    Answer.of(question, List.of(Addresses.record(question.name(), Answer.NO_TTL, loopback)), true, ""));
        }
        return new AnswerReader(exchanger, sockets, question, deadlineNanos, validating).answer();
    }

    @Override
    public void release() {
        sockets.close();
    }

    @Override
    public List<QueryLogEntry> trace() {
        return trace;
    }
}
