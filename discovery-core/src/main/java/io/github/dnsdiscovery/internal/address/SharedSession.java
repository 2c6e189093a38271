package io.github.dnsdiscovery.internal.address;

import io.github.dnsdiscovery.internal.dns.Answer;
import io.github.dnsdiscovery.internal.dns.DnsClient;
import io.github.dnsdiscovery.internal.dns.DnsSession;
import io.github.dnsdiscovery.internal.dns.QueryLogEntry;
import io.github.dnsdiscovery.internal.dns.Question;
import io.github.dnsdiscovery.internal.loop.Futures;
import io.github.dnsdiscovery.internal.loop.Scheduler;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** One way to ask for all of a service's hosts, so that their queries share connections. It ends when it falls idle. */
final class SharedSession {

    /** The hosts' renewals are spread by jitter. */
    private static final long LINGER = Duration.ofSeconds(1).toNanos();

    private final DnsClient client;
    private final Scheduler.Timer idle;
    private @Nullable DnsSession session;
    private int open;
    private volatile List<QueryLogEntry> lastAsked = List.of();

    SharedSession(DnsClient client, Scheduler scheduler) {
        this.client = client;
        this.idle = scheduler.newTimer(this::closeIfIdle);
    }

    CompletableFuture<Answer> ask(Question question, long deadline) {
        if (session == null) {
            session = client.open();
            lastAsked = List.of();
        }
        List<QueryLogEntry> trace = session.trace();
        CompletableFuture<Answer> answer = session.ask(question, deadline);
        open++;
        Futures.then(answer, ended -> {
            open--;
            idle.set(LINGER);
            keep(trace);
        });
        return answer;
    }

    /** On any thread. Each question of the latest session shows once. */
    List<QueryLogEntry> lastAsked() {
        return lastAsked;
    }

    /** A busy session never ends, so its trace is emptied to make room. */
    private void keep(List<QueryLogEntry> trace) {
        if (!trace.isEmpty()) {
            List<QueryLogEntry> latest = new ArrayList<>(lastAsked);
            trace.forEach(newer -> latest.removeIf(older -> older.question().equals(newer.question())));
            latest.addAll(trace);
            trace.clear();
            lastAsked = latest.subList(Math.max(0, latest.size() - QueryLogEntry.MOST_PER_LOOKUP), latest.size());
        }
    }

    void closeIfIdle() {
        DnsSession ended = session;
        if (open == 0 && ended != null) {
            session = null;
            ended.release();
        }
    }
}
