package io.github.dnsdiscovery.internal.client.unicast;

import io.github.dnsdiscovery.internal.client.transport.Transport;
import io.github.dnsdiscovery.internal.dns.QueryLogEntry;
import io.github.dnsdiscovery.internal.dns.Question;
import io.github.dnsdiscovery.internal.loop.Futures;
import io.github.dnsdiscovery.internal.loop.TimeSource;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.xbill.DNS.Message;
import org.xbill.DNS.Rcode;
import org.xbill.DNS.Section;

/** Records each exchange of one lookup in its query log. */
record TracingExchanger(Exchanger servers, TimeSource time, List<QueryLogEntry> trace) implements Exchanger {
    @Override
    public CompletableFuture<Reply> exchange(Question question, long deadlineNanos) {
        return traced(question, servers.exchange(question, deadlineNanos));
    }

    @Override
    public CompletableFuture<Reply> exchange(Question question, long deadlineNanos, Transport sockets) {
        return traced(question, servers.exchange(question, deadlineNanos, sockets));
    }

    private CompletableFuture<Reply> traced(Question question, CompletableFuture<Reply> exchange) {
        long start = time.nanoTime();
        // The caller gets a separate future, so that the entry is logged before the caller can end the lookup.
        CompletableFuture<Reply> noted = new CompletableFuture<>();
        Futures.then(noted, abandoned -> exchange.complete(abandoned));
        Futures.then(exchange, reply -> {
            try {
                Message message = reply.message();
                Reply.Origin origin = reply.origin();
                QueryLogEntry.log(
                        trace,
                        question,
                        origin == null ? "" : origin.server(),
                        origin == null ? "" : origin.transport(),
                        message == null ? reply.diagnostic().get() : Rcode.string(message.getRcode()),
                        time.nanoTime() - start,
                        message == null ? List.of() : message.getSection(Section.ANSWER));
            } finally {
                noted.complete(reply);
            }
        });
        return noted;
    }
}
