package io.github.dnsdiscovery.internal.client.multicast;

import static java.util.concurrent.CompletableFuture.completedFuture;

import io.github.dnsdiscovery.internal.dns.Addresses;
import io.github.dnsdiscovery.internal.dns.Answer;
import io.github.dnsdiscovery.internal.dns.DnsSession;
import io.github.dnsdiscovery.internal.dns.Question;
import io.github.dnsdiscovery.internal.dns.Wire;
import io.github.dnsdiscovery.internal.loop.Scheduler;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Collectors;
import org.xbill.DNS.Flags;
import org.xbill.DNS.Message;
import org.xbill.DNS.Name;
import org.xbill.DNS.Opcode;
import org.xbill.DNS.Rcode;
import org.xbill.DNS.Type;

/** Multicast DNS for one lookup. Nobody denies a record there, so each kind of question has its own time to wait. */
public final class MulticastSession implements DnsSession {

    private static final long TICK = Duration.ofMillis(50).toNanos();
    private static final long FIRST_RESEND = Duration.ofMillis(250).toNanos();

    /** Long enough for a resend, and for responders that delay a shared record (RFC 6762, 6). */
    private static final long WINDOW = Duration.ofMillis(700).toNanos();

    /** Once responders have been heard, one that stays silent is not worth the whole timeout. */
    private static final long STRAGGLER = Duration.ofSeconds(2).toNanos();

    private final MulticastContext context;
    private final List<String> interfaces;
    private final RecordCache heard = new RecordCache();
    private final Set<Integer> ids = new HashSet<>();
    private final List<Pending> pending = new ArrayList<>();
    private List<MulticastLink> links = List.of();
    private Scheduler.Timer ticker = Scheduler.Timer.NONE;

    public MulticastSession(MulticastContext context, List<String> interfaces) {
        this.context = context;
        this.interfaces = interfaces;
    }

    @Override
    public CompletableFuture<Answer> ask(Question question, long deadline) {
        if (links.isEmpty()) {
            try {
                links = MulticastLink.open(context, interfaces, this::received);
                ticker = context.loop().schedule(TICK, this::tick);
            } catch (IOException e) {
                return completedFuture(failure(question, String.valueOf(e.getMessage())));
            }
        }
        Pending query = new Pending(question, context.loop().nanoTime(), deadline);
        pending.add(query);
        advance(query);
        return query.answer;
    }

    private void received(byte[] wire, String link) {
        Message reply = Wire.parse(wire);
        if (reply != null
                && ids.contains(reply.getHeader().getID())
                && reply.getHeader().getFlag(Flags.QR)
                && reply.getHeader().getOpcode() == Opcode.QUERY
                && reply.getRcode() == Rcode.NOERROR) {
            heard.add(reply, link);
            advanceAll();
        }
    }

    private void tick() {
        ticker = context.loop().schedule(TICK, this::tick);
        advanceAll();
    }

    private void advanceAll() {
        pending.removeIf(query -> query.answer.isDone());
        // A copy, since an answer leads to further questions.
        List.copyOf(pending).forEach(this::advance);
    }

    private void advance(Pending query) {
        long now = context.loop().nanoTime();
        long waited = now - query.start;
        boolean late = now >= query.deadline;
        if (query.answer.isDone()) {
            return;
        }
        if (isComplete(query.question, late ? Long.MAX_VALUE : waited)) {
            query.answer.complete(heard.answer(query.question));
        } else if (late || (waited >= STRAGGLER && !heard.isEmpty() && query.question.type() != Type.PTR)) {
            String names = links.stream().map(MulticastLink::name).distinct().collect(Collectors.joining(", "));
            query.answer.complete(failure(query.question, "no reply to multicast on " + names));
        } else if (waited >= query.nextSend) {
            query.nextSend = 2 * query.nextSend + FIRST_RESEND;
            int id = context.ids().nextInt() & 0xffff;
            ids.add(id);
            byte[] wire = Wire.query(id, query.question).toWire();
            links.forEach(link -> link.send(wire));
        }
    }

    private static Answer failure(Question question, String said) {
        return new Answer(question, true, List.of(), List.of(), Answer.NO_TTL, false, said, "any");
    }

    private boolean isComplete(Question question, long waited) {
        Name name = question.name();
        boolean answered = !heard.of(name, question.type()).isEmpty();
        return switch (question.type()) {
            case Type.PTR -> answered && waited >= WINDOW;
            case Type.TXT ->
                answered || (waited >= WINDOW && !heard.of(name, Type.SRV).isEmpty());
            // A responder may send each family over its own protocol, so a lesser address waits for a better one.
            case Type.A, Type.AAAA ->
                Addresses.in(heard.of(name, Type.A)).stream().anyMatch(address -> !address.isLinkLocalAddress())
                        || (waited >= FIRST_RESEND
                                && !(heard.of(name, Type.A).isEmpty()
                                        && heard.of(name, Type.AAAA).isEmpty()));
            default -> answered;
        };
    }

    @Override
    public void release() {
        ticker.cancel();
        links.forEach(MulticastLink::close);
    }

    private static final class Pending {
        final Question question;
        final long start;
        final long deadline;
        final CompletableFuture<Answer> answer = new CompletableFuture<>();
        long nextSend;

        Pending(Question question, long start, long deadline) {
            this.question = question;
            this.start = start;
            this.deadline = deadline;
        }
    }
}
