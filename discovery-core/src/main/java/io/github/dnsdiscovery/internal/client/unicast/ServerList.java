package io.github.dnsdiscovery.internal.client.unicast;

import io.github.dnsdiscovery.internal.client.transport.Transport;
import io.github.dnsdiscovery.internal.dns.Question;
import io.github.dnsdiscovery.internal.loop.Futures;
import io.github.dnsdiscovery.internal.loop.Scheduler;
import java.net.InetSocketAddress;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;

/** The name servers of one client. It limits the number of exchanges in flight, and queues the rest. */
public final class ServerList implements Exchanger {
    /** More queries at once would overflow a typical server's receive buffer. */
    private static final int MAX_IN_FLIGHT = 128;

    private static final int MAX_SOCKETS = 256;

    /**
     * An overdue exchange does not count as in flight. The number of those is limited to this multiple of the limit.
     */
    private static final int OVERDUE_FACTOR = 4;

    private static final long SWEEP_INTERVAL_NANOS = Exchange.GRACE_NANOS / 8;

    private final QueryContext context;
    private final List<ServerState> servers = new ArrayList<>();
    private final LastAnswers lastAnswers = new LastAnswers();
    private final int maxInFlight;
    private final Deque<Exchange> queued = new ArrayDeque<>();
    private final Set<Exchange> inFlight = new LinkedHashSet<>();
    private final Set<Exchange> overdue = new HashSet<>();
    private final Scheduler.Timer admission;

    public ServerList(QueryContext context, List<InetSocketAddress> addresses) {
        this.context = context;
        for (InetSocketAddress address : addresses) {
            servers.add(new ServerState(address));
        }
        this.maxInFlight = Math.max(1, Math.min(MAX_IN_FLIGHT, MAX_SOCKETS / addresses.size()));
        this.admission = context.scheduler().newTimer(this::admit);
    }

    @Override
    public CompletableFuture<Reply> exchange(Question question, long deadlineNanos) {
        return exchange(question, deadlineNanos, context.transport());
    }

    @Override
    public CompletableFuture<Reply> exchange(Question question, long deadlineNanos, Transport sockets) {
        Exchange exchange = new Exchange(context.over(sockets), servers, lastAnswers, question, deadlineNanos);
        Futures.then(exchange.result, reply -> ended(exchange));
        if (inFlight.size() < maxInFlight && queued.isEmpty()) {
            start(exchange);
        } else {
            exchange.queue();
            queued.add(exchange);
            if (!admission.isSet()) {
                admission.set(0);
            }
        }
        return exchange.result;
    }

    private void start(Exchange exchange) {
        inFlight.add(exchange);
        exchange.start();
    }

    private void ended(Exchange exchange) {
        exchange.release();
        if (!inFlight.remove(exchange) && !overdue.remove(exchange)) {
            return;
        }
        if (!queued.isEmpty()) {
            // The next exchange starts from a timer, so that closed sockets are released first and quick failures do
            // not recurse.
            admission.set(0);
        }
        for (ServerState server : servers) {
            if (servers.size() > 1 && server.claimProbe(context.scheduler().nanoTime())) {
                ServerProbe.send(context, server, exchange.question, exchange.maxWaitNanos());
            }
        }
    }

    private void admit() {
        admission.set(SWEEP_INTERVAL_NANOS);
        markOverdue();
        while (inFlight.size() < maxInFlight && !queued.isEmpty()) {
            // If exchanges are overdue, the queue may be full of queries for a dead zone. The newest is then the most
            // likely to be for another zone.
            Exchange next = overdue.isEmpty() ? queued.removeFirst() : queued.removeLast();
            if (!next.result.isDone()) {
                start(next);
            }
        }
        if (queued.isEmpty()) {
            admission.cancel();
        }
    }

    /**
     * Stops counting exchanges as in flight after a second without a reply. They no longer fill a receive buffer, and
     * must not starve the queued ones.
     */
    private void markOverdue() {
        long nowNanos = context.scheduler().nanoTime();
        while (!inFlight.isEmpty()) {
            Exchange oldest = inFlight.iterator().next();
            if (oldest.result.isDone()) {
                // An error such as a full heap kept its completion callback from running.
                ended(oldest);
            } else if (nowNanos - oldest.startedAt() >= Exchange.GRACE_NANOS
                    && overdue.size() < OVERDUE_FACTOR * maxInFlight) {
                overdue.add(oldest);
                inFlight.remove(oldest);
            } else {
                break;
            }
        }
        if (!overdue.isEmpty()) {
            overdue.stream()
                    .filter(exchange -> exchange.result.isDone())
                    .toList()
                    .forEach(this::ended);
        }
    }
}
