package io.github.dnsdiscovery.internal.client.unicast;

import io.github.dnsdiscovery.internal.dns.Question;
import io.github.dnsdiscovery.internal.loop.Futures;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;

/** The servers of one client, and the bound on how many queries they get at once. */
public final class ServerList implements Exchanger {

    /** More would overflow a typical server's receive buffer. */
    private static final int MAX_IN_FLIGHT = 128;

    private static final int MAX_SOCKETS = 256;

    private final QueryContext context;
    private final List<ServerState> states = new ArrayList<>();
    private final Set<Exchange> waiting = new LinkedHashSet<>();
    private int freePlaces;
    private boolean admitting;

    public ServerList(QueryContext context, List<InetSocketAddress> servers) {
        this.context = context;
        for (InetSocketAddress server : servers) {
            states.add(new ServerState(server));
        }
        this.freePlaces = Math.max(1, Math.min(MAX_IN_FLIGHT, MAX_SOCKETS / servers.size()));
    }

    @Override
    public CompletableFuture<Reply> exchange(Question question, long deadline) {
        Exchange exchange = new Exchange(context, states, question, deadline);
        Futures.then(exchange.result, reply -> ended(exchange));
        if (freePlaces > 0 && waiting.isEmpty()) {
            start(exchange);
        } else {
            waiting.add(exchange);
            exchange.queue();
        }
        return exchange.result;
    }

    private void start(Exchange exchange) {
        freePlaces--;
        exchange.start();
    }

    private void ended(Exchange exchange) {
        exchange.release();
        if (!exchange.isStarted()) {
            waiting.remove(exchange);
            return;
        }
        freePlaces++;
        for (ServerState state : states) {
            if (states.size() > 1 && state.claimProbe(context.scheduler().nanoTime())) {
                ServerProbe.send(context, state, exchange.question);
            }
        }
        if (!waiting.isEmpty() && !admitting) {
            // As a task: closed sockets are then given back first, and quick failures do not recurse.
            admitting = true;
            context.scheduler().schedule(0, this::admit);
        }
    }

    private void admit() {
        while (freePlaces > 0 && !waiting.isEmpty()) {
            Exchange first = waiting.iterator().next();
            waiting.remove(first);
            start(first);
        }
        admitting = false;
    }
}
