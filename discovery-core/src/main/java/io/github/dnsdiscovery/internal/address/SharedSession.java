package io.github.dnsdiscovery.internal.address;

import io.github.dnsdiscovery.internal.dns.Answer;
import io.github.dnsdiscovery.internal.dns.DnsClient;
import io.github.dnsdiscovery.internal.dns.DnsSession;
import io.github.dnsdiscovery.internal.dns.Question;
import io.github.dnsdiscovery.internal.loop.Futures;
import io.github.dnsdiscovery.internal.loop.Scheduler;
import java.time.Duration;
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

    SharedSession(DnsClient client, Scheduler scheduler) {
        this.client = client;
        this.idle = scheduler.newTimer(this::close);
    }

    CompletableFuture<Answer> ask(Question question, long deadline) {
        if (session == null) {
            session = client.open();
        }
        CompletableFuture<Answer> answer = session.ask(question, deadline);
        open++;
        Futures.then(answer, ended -> {
            open--;
            idle.set(LINGER);
        });
        return answer;
    }

    private void close() {
        DnsSession ended = session;
        if (open == 0 && ended != null) {
            session = null;
            ended.release();
        }
    }
}
