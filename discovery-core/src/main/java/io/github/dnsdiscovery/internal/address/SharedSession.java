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

/**
 * One DNS session for all of a service's hosts, so that their queries share TCP connections. It is closed when it is
 * idle.
 */
final class SharedSession {

    /** How long an idle session stays open. Jitter spreads the hosts' refreshes, so they do not all overlap. */
    private static final long LINGER_NANOS = Duration.ofSeconds(1).toNanos();

    private final DnsClient client;
    private final Scheduler.Timer idleTimer;
    private @Nullable DnsSession session;
    private int inFlight;
    private volatile List<QueryLogEntry> queryLog = List.of();

    SharedSession(DnsClient client, Scheduler scheduler) {
        this.client = client;
        this.idleTimer = scheduler.newTimer(this::closeIfIdle);
    }

    CompletableFuture<Answer> ask(Question question, long deadlineNanos) {
        if (session == null) {
            session = client.open();
            queryLog = List.of();
        }
        List<QueryLogEntry> trace = session.trace();
        CompletableFuture<Answer> answer = session.ask(question, deadlineNanos);
        inFlight++;
        Futures.then(answer, ended -> {
            inFlight--;
            idleTimer.set(LINGER_NANOS);
            moveToQueryLog(trace);
        });
        return answer;
    }

    /** Returns the latest query for each question of the current session. Any thread may call this. */
    List<QueryLogEntry> queryLog() {
        return queryLog;
    }

    /** Moves the session's log entries here. A busy session never ends, so its bounded log would otherwise fill up. */
    private void moveToQueryLog(List<QueryLogEntry> trace) {
        if (!trace.isEmpty()) {
            List<QueryLogEntry> latest = new ArrayList<>(queryLog);
            trace.forEach(newer -> latest.removeIf(older -> older.question().equals(newer.question())));
            latest.addAll(trace);
            trace.clear();
            queryLog = latest.subList(Math.max(0, latest.size() - QueryLogEntry.MAX_PER_LOOKUP), latest.size());
        }
    }

    void closeIfIdle() {
        DnsSession ended = session;
        if (inFlight == 0 && ended != null) {
            session = null;
            ended.release();
        }
    }
}
