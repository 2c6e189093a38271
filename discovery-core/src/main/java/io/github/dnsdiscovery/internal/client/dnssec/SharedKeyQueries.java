package io.github.dnsdiscovery.internal.client.dnssec;

import io.github.dnsdiscovery.internal.client.transport.Transport;
import io.github.dnsdiscovery.internal.client.unicast.Exchanger;
import io.github.dnsdiscovery.internal.client.unicast.Reply;
import io.github.dnsdiscovery.internal.dns.Question;
import io.github.dnsdiscovery.internal.loop.Futures;
import io.github.dnsdiscovery.internal.loop.Scheduler;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import org.xbill.DNS.Type;

/** Lets concurrent validations share their DNSKEY and DS queries, which are the same for a whole zone. */
final class SharedKeyQueries implements Exchanger {
    private record Shared(CompletableFuture<Reply> reply, long deadlineNanos) {}

    private final Scheduler scheduler;
    private final Exchanger servers;
    private final Map<Question, Shared> inFlight = new HashMap<>();

    SharedKeyQueries(Scheduler scheduler, Exchanger servers) {
        this.scheduler = scheduler;
        this.servers = servers;
    }

    @Override
    public CompletableFuture<Reply> exchange(Question question, long deadlineNanos) {
        if (!isForKeys(question)) {
            return servers.exchange(question, deadlineNanos);
        }
        CompletableFuture<Reply> own = new CompletableFuture<>();
        join(question, deadlineNanos, own);
        return own;
    }

    /** A query for keys may outlive the lookup that began it, so it cannot use that lookup's sockets. */
    @Override
    public CompletableFuture<Reply> exchange(Question question, long deadlineNanos, Transport sockets) {
        return isForKeys(question)
                ? exchange(question, deadlineNanos)
                : servers.exchange(question, deadlineNanos, sockets);
    }

    private static boolean isForKeys(Question question) {
        return question.type() == Type.DNSKEY || question.type() == Type.DS;
    }

    private void join(Question question, long deadlineNanos, CompletableFuture<Reply> own) {
        Shared shared = shared(question, deadlineNanos);
        if (deadlineNanos < shared.deadlineNanos()) {
            Scheduler.Timer timeout = scheduler.schedule(
                    deadlineNanos - scheduler.nanoTime(), () -> own.complete(Reply.failure("no reply in time")));
            Futures.then(own, ended -> timeout.cancel());
        }
        Futures.then(shared.reply(), reply -> {
            long nowNanos = scheduler.nanoTime();
            if (reply.message() == null
                    && nowNanos >= shared.deadlineNanos()
                    && nowNanos < deadlineNanos
                    && !own.isDone()) {
                // The shared query ran into the first caller's deadline, but this caller still has time.
                join(question, deadlineNanos, own);
            } else {
                own.complete(reply);
            }
        });
    }

    private Shared shared(Question question, long deadlineNanos) {
        Shared shared = inFlight.get(question);
        if (shared != null && !shared.reply().isDone()) {
            return shared;
        }
        Shared started = new Shared(servers.exchange(question, deadlineNanos), deadlineNanos);
        inFlight.put(question, started);
        Futures.then(started.reply(), ended -> inFlight.remove(question, started));
        return started;
    }
}
