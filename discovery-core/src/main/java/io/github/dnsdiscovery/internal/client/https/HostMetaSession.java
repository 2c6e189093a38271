package io.github.dnsdiscovery.internal.client.https;

import io.github.dnsdiscovery.internal.dns.Answer;
import io.github.dnsdiscovery.internal.dns.DnsSession;
import io.github.dnsdiscovery.internal.dns.QueryLogEntry;
import io.github.dnsdiscovery.internal.dns.Question;
import io.github.dnsdiscovery.internal.loop.Futures;
import io.github.dnsdiscovery.internal.loop.Scheduler;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;

/**
 * Answers the question for a host-meta document over HTTPS, and passes every other on to DNS.
 *
 * @param blocking runs the requests
 */
public record HostMetaSession(DnsSession dns, Scheduler scheduler, Executor blocking, HttpsEnvironment https)
        implements DnsSession {

    @Override
    public CompletableFuture<Answer> ask(Question question, long deadlineNanos) {
        if (question.type() != Question.HOST_META) {
            return dns.ask(question, deadlineNanos);
        }
        long start = scheduler.nanoTime();
        CompletableFuture<Answer> fetch = new HostMetaFetch(https, scheduler, question, deadlineNanos).start(blocking);
        Futures.then(
                fetch,
                answer -> QueryLogEntry.log(
                        trace(),
                        question,
                        "",
                        "HTTPS",
                        answer.hasRecords() ? "HTTP 200" : answer.diagnostic(),
                        scheduler.nanoTime() - start,
                        List.of()));
        return fetch;
    }

    @Override
    public List<QueryLogEntry> trace() {
        return dns.trace();
    }

    @Override
    public void release() {
        dns.release();
    }
}
