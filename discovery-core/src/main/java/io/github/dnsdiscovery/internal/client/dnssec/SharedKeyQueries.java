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

/** Lets validations at the same time share their queries for keys, which are the same for a whole zone. */
final class SharedKeyQueries implements Exchanger {
    private record Shared(CompletableFuture<Reply> reply, long deadline) {}

    private final Scheduler scheduler;
    private final Exchanger servers;
    private final Map<Question, Shared> underWay = new HashMap<>();

    SharedKeyQueries(Scheduler scheduler, Exchanger servers) {
        this.scheduler = scheduler;
        this.servers = servers;
    }

    @Override
    public CompletableFuture<Reply> exchange(Question question, long deadline) {
        if (!isForKeys(question)) {
            return servers.exchange(question, deadline);
        }
        CompletableFuture<Reply> own = new CompletableFuture<>();
        join(question, deadline, own);
        return own;
    }

    /** A query for keys may outlive the lookup that began it, so it cannot use that lookup's sockets. */
    @Override
    public CompletableFuture<Reply> exchange(Question question, long deadline, Transport sockets) {
        return isForKeys(question) ? exchange(question, deadline) : servers.exchange(question, deadline, sockets);
    }

    private static boolean isForKeys(Question question) {
        return question.type() == Type.DNSKEY || question.type() == Type.DS;
    }

    private void join(Question question, long deadline, CompletableFuture<Reply> own) {
        Shared shared = shared(question, deadline);
        if (deadline < shared.deadline()) {
            Scheduler.Timer timeout = scheduler.schedule(
                    deadline - scheduler.nanoTime(), () -> own.complete(Reply.failure("no reply in time")));
            Futures.then(own, ended -> timeout.cancel());
        }
        Futures.then(shared.reply(), reply -> {
            long now = scheduler.nanoTime();
            if (reply.message() == null && now >= shared.deadline() && now < deadline && !own.isDone()) {
                // The first asker's time ran out, and not this one's.
                join(question, deadline, own);
            } else {
                own.complete(reply);
            }
        });
    }

    private Shared shared(Question question, long deadline) {
        Shared shared = underWay.get(question);
        if (shared != null && !shared.reply().isDone()) {
            return shared;
        }
        Shared started = new Shared(servers.exchange(question, deadline), deadline);
        underWay.put(question, started);
        Futures.then(started.reply(), ended -> underWay.remove(question, started));
        return started;
    }
}
