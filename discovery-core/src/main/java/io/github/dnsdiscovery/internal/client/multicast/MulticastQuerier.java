package io.github.dnsdiscovery.internal.client.multicast;

import static java.util.Objects.requireNonNull;

import io.github.dnsdiscovery.internal.dns.Question;
import io.github.dnsdiscovery.internal.dns.Wire;
import io.github.dnsdiscovery.internal.loop.EventLoop;
import io.github.dnsdiscovery.internal.loop.Scheduler;
import java.time.Duration;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.random.RandomGenerator;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import org.xbill.DNS.DClass;
import org.xbill.DNS.Flags;
import org.xbill.DNS.Message;
import org.xbill.DNS.Opcode;
import org.xbill.DNS.Rcode;
import org.xbill.DNS.Record;
import org.xbill.DNS.Section;

/**
 * The sockets, the cache and the continuous queries that all services of one {@code Discovery} share. It releases them
 * all while no service uses multicast DNS.
 */
public final class MulticastQuerier {
    private static final long TICK_NANOS = Duration.ofMillis(50).toNanos();

    /** Java has no event for an interface that comes or goes. */
    private static final long INTERFACE_POLL_NANOS = Duration.ofSeconds(2).toNanos();

    final EventLoop loop;
    final MulticastLinks links;
    final RecordCache cache;

    private final RandomGenerator random;
    private final Set<Subscription> subscriptions = new LinkedHashSet<>();
    private final Map<Question, ContinuousQuery> queries = new HashMap<>();
    private final Scheduler.Timer timer;

    private Set<List<String>> choices = Set.of();
    private long nextPollNanos;
    private int oneShotId;

    public MulticastQuerier(MulticastContext context) {
        this.loop = context.loop();
        this.random = context.ids();
        this.links = new MulticastLinks(context, this::received);
        this.cache = new RecordCache(random, queries::containsKey, this::changed);
        this.timer = loop.newTimer(this::tick);
    }

    void join(Subscription subscription) {
        timer.set(0);
        if (subscriptions.isEmpty()) {
            oneShotId = random.nextInt(1, 0x10000);
        }
        subscriptions.add(subscription);
        if (!choices.contains(subscription.interfaces) || subscription.links().isEmpty()) {
            followInterfaces(subscription);
        }
    }

    void leave(Subscription subscription) {
        subscription.followed.clear();
        subscriptions.remove(subscription);
        dropUnfollowed();
        if (subscriptions.isEmpty()) {
            timer.cancel();
            links.close();
            cache.clear();
            choices = Set.of();
        }
    }

    void dropUnfollowed() {
        queries.keySet().removeIf(question -> followersOf(question).isEmpty());
    }

    private List<Subscription> followersOf(Question question) {
        return subscriptions.stream()
                .filter(subscription -> subscription.followed.containsKey(question))
                .toList();
    }

    /**
     * Updates the links, and tells the subscriptions that have gained one. {@code joining} is not told, since it is
     * about to look up anyway.
     */
    private void followInterfaces(@Nullable Subscription joining) {
        long nowNanos = loop.nanoTime();
        nextPollNanos = nowNanos + INTERFACE_POLL_NANOS;
        choices = subscriptions.stream()
                .map(subscription -> subscription.interfaces)
                .collect(Collectors.toSet());
        List<MulticastLink> added = links.update(choices);
        cache.retainLinks(links.all().stream().map(MulticastLink::zoneId).collect(Collectors.toSet()));
        for (Subscription subscription : List.copyOf(subscriptions)) {
            if (!subscription.equals(joining)
                    && added.stream().anyMatch(link -> link.isAmong(subscription.interfaces))) {
                subscription
                        .followed
                        .keySet()
                        .forEach(question ->
                                requireNonNull(queries.get(question)).restart());
                subscription.onLinkAdded();
            }
        }
    }

    ContinuousQuery follow(Question question, Subscription subscription) {
        long nowNanos = loop.nanoTime();
        timer.set(0);
        cache.expire(nowNanos);
        ContinuousQuery query =
                queries.computeIfAbsent(question, absent -> new ContinuousQuery(question, nowNanos, random));
        if (!subscription.followed.containsKey(question)) {
            // If another service already follows this question on the same interfaces, its listening time counts for
            // this one too.
            long sinceNanos = followersOf(question).stream()
                    .filter(other -> other.interfaces.equals(subscription.interfaces))
                    .mapToLong(other -> other.followed.getOrDefault(question, nowNanos))
                    .min()
                    .orElse(nowNanos);
            if (sinceNanos == nowNanos && query.hasBeenSent()) {
                query.restart();
            }
            subscription.followed.put(question, sinceNanos);
        }
        return query;
    }

    void sendOneShot(ContinuousQuery query, List<MulticastLink> on) {
        byte[] wire = Wire.query(oneShotId, query.question).toWire();
        on.stream().filter(link -> query.takeOneShot(link, loop.nanoTime())).forEach(link -> link.sendOneShot(wire));
    }

    private void received(byte[] wire, MessageSource from) {
        Message message = Wire.parse(wire);
        if (message == null || message.getHeader().getOpcode() != Opcode.QUERY || message.getRcode() != Rcode.NOERROR) {
            return;
        }
        int id = message.getHeader().getID();
        if (!message.getHeader().getFlag(Flags.QR)) {
            onForeignQuery(message, from);
        } else if (from.byMulticast() || id == 0 || id == oneShotId) {
            // Small devices reply with id 0 and no question, also to a one-shot query.
            cache.add(message, from, loop.nanoTime());
            timer.set(0);
        }
    }

    /**
     * Handles another machine's query. It cannot replace ours if the TC bit says that more known answers follow, or if
     * its class asks for a unicast reply.
     */
    private void onForeignQuery(Message other, MessageSource from) {
        for (Record asked : other.getSection(Section.QUESTION)) {
            ContinuousQuery query = queries.get(new Question(asked.getName(), asked.getType()));
            if (query != null
                    && from.byMulticast()
                    && asked.getDClass() == DClass.IN
                    && !other.getHeader().getFlag(Flags.TC)) {
                query.onForeignQuery(other.getSection(Section.ANSWER), from.link(), cache, loop.nanoTime());
            }
        }
    }

    private void changed(Question question) {
        followersOf(question).forEach(Subscription::changed);
    }

    private void tick() {
        timer.set(TICK_NANOS);
        long nowNanos = loop.nanoTime();
        if (nowNanos >= nextPollNanos) {
            followInterfaces(null);
        }
        cache.expire(nowNanos);
        for (Subscription subscription : List.copyOf(subscriptions)) {
            if (subscription.session != null) {
                subscription.session.advance();
            }
        }
        if (subscriptions.isEmpty()) {
            // The last lookup has just ended, and the sockets are closed.
            return;
        }
        boolean lookingUp = subscriptions.stream().anyMatch(subscription -> subscription.session != null);
        long next = Math.min(cache.nextExpiry(), lookingUp ? nowNanos + TICK_NANOS : nextPollNanos);
        boolean sharesPort = links.all().stream().anyMatch(MulticastLink::sharesPort);
        for (ContinuousQuery query : sharesPort ? queries.values() : List.<ContinuousQuery>of()) {
            if (query.nextDue(cache) <= nowNanos) {
                List<MulticastLink> on = followersOf(query.question).stream()
                        .flatMap(follower -> follower.links().stream())
                        .filter(MulticastLink::sharesPort)
                        .distinct()
                        .toList();
                if (query.send(on, cache, nowNanos)) {
                    sendOneShot(query, on);
                }
            }
            next = Math.min(next, query.nextDue(cache));
        }
        timer.set(next - nowNanos);
    }
}
