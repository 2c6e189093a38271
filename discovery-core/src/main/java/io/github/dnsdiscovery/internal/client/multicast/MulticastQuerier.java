package io.github.dnsdiscovery.internal.client.multicast;

import static java.util.concurrent.CompletableFuture.completedFuture;

import io.github.dnsdiscovery.internal.dns.Announcements;
import io.github.dnsdiscovery.internal.dns.DnsSession;
import io.github.dnsdiscovery.internal.dns.Question;
import io.github.dnsdiscovery.internal.dns.Wire;
import io.github.dnsdiscovery.internal.loop.EventLoop;
import io.github.dnsdiscovery.internal.loop.Scheduler;
import java.io.IOException;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;
import org.xbill.DNS.Flags;
import org.xbill.DNS.Message;
import org.xbill.DNS.Opcode;
import org.xbill.DNS.Rcode;

/** One service's sockets, cache and continuous queries. They last for a lookup, or for as long as the service listens. */
public final class MulticastQuerier implements Announcements {
    private static final long TICK = Duration.ofMillis(50).toNanos();
    private static final long LONGEST_SLEEP = Duration.ofMinutes(1).toNanos();

    final EventLoop loop;
    final MulticastLinks links;
    final RecordCache cache;

    /** Where each question of the last lookup was answered. */
    final Map<Question, String> usualLinks = new HashMap<>();

    private final RandomGenerator random;
    private final Map<Question, ContinuousQuery> queries = new HashMap<>();
    private final Scheduler.Timer timer;
    private @Nullable MulticastSession session;
    private @Nullable Runnable listener;
    private int oneShotId;

    public MulticastQuerier(MulticastContext context, List<String> interfaces) {
        this.loop = context.loop();
        this.random = context.ids();
        this.links = new MulticastLinks(context, interfaces, this::received);
        this.cache = new RecordCache(random, queries::containsKey, this::changed);
        this.timer = loop.newTimer(this::tick);
    }

    public DnsSession open() {
        try {
            if (links.update()) {
                askAgain();
                oneShotId = random.nextInt(1, 0x10000);
            }
        } catch (IOException e) {
            close();
            return (question, deadline) ->
                    completedFuture(MulticastSession.failure(question, String.valueOf(e.getMessage())));
        }
        session = new MulticastSession(this);
        return session;
    }

    ContinuousQuery follow(Question question) {
        timer.set(0);
        cache.expire(loop.nanoTime());
        return queries.computeIfAbsent(question, absent -> new ContinuousQuery(question, loop.nanoTime(), random));
    }

    void sendOneShot(Question question) {
        byte[] wire = Wire.query(oneShotId, question).toWire();
        links.all().forEach(link -> link.sendOneShot(wire));
    }

    void lookupEnded(Set<Question> asked) {
        session = null;
        queries.keySet().retainAll(asked);
        usualLinks.keySet().retainAll(asked);
        if (listener == null || !links.sharePort()) {
            close();
        }
    }

    /** Small devices reply with id 0 and no question, also to a one-shot query. */
    private void received(byte[] wire, String link, boolean byMulticast) {
        Message reply = Wire.parse(wire);
        if (reply != null
                && (byMulticast
                        || reply.getHeader().getID() == 0
                        || reply.getHeader().getID() == oneShotId)
                && reply.getHeader().getFlag(Flags.QR)
                && reply.getHeader().getOpcode() == Opcode.QUERY
                && reply.getRcode() == Rcode.NOERROR) {
            cache.add(reply, link, byMulticast, loop.nanoTime());
            timer.set(0);
        }
    }

    private void changed() {
        if (listener != null && links.sharePort()) {
            listener.run();
        }
    }

    private void tick() {
        timer.set(TICK);
        long now = loop.nanoTime();
        cache.expire(now);
        if (session != null) {
            session.advance();
        }
        if (links.all().isEmpty()) {
            // That ended the lookup, and with it the listening.
            return;
        }
        long next = Math.min(cache.nextExpiry(), now + (session == null ? LONGEST_SLEEP : TICK));
        for (ContinuousQuery query : links.sharePort() ? queries.values() : List.<ContinuousQuery>of()) {
            if (query.nextDue(cache) <= now && query.send(links.all(), cache, now)) {
                sendOneShot(query.question);
            }
            next = Math.min(next, query.nextDue(cache));
        }
        timer.set(next - now);
    }

    @Override
    public void listen(Runnable changed) {
        listener = changed;
    }

    @Override
    public void stopListening() {
        listener = null;
        if (session == null) {
            close();
        }
    }

    @Override
    public void askAgain() {
        queries.clear();
    }

    private void close() {
        timer.cancel();
        links.close();
        cache.clear();
        queries.clear();
    }
}
