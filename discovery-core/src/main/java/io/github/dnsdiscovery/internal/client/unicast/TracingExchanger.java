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

/** Notes each exchange of one lookup. */
record TracingExchanger(Exchanger servers, TimeSource time, List<QueryLogEntry> trace) implements Exchanger {
    @Override
    public CompletableFuture<Reply> exchange(Question question, long deadline) {
        return traced(question, servers.exchange(question, deadline));
    }

    @Override
    public CompletableFuture<Reply> exchange(Question question, long deadline, Transport sockets) {
        return traced(question, servers.exchange(question, deadline, sockets));
    }

    private CompletableFuture<Reply> traced(Question question, CompletableFuture<Reply> exchange) {
        long start = time.nanoTime();
        // So that it is noted before its reader, who may end the lookup, hears of it.
        CompletableFuture<Reply> noted = new CompletableFuture<>();
        Futures.then(noted, abandoned -> exchange.complete(abandoned));
        Futures.then(exchange, reply -> {
            try {
                Message message = reply.message();
                Reply.Origin origin = reply.origin();
                QueryLogEntry.note(
                        trace,
                        question,
                        origin == null ? "" : origin.server(),
                        origin == null ? "" : origin.tcp() ? "TCP" : "UDP",
                        message == null ? reply.said().get() : Rcode.string(message.getRcode()),
                        time.nanoTime() - start,
                        message == null ? List.of() : message.getSection(Section.ANSWER));
            } finally {
                noted.complete(reply);
            }
        });
        return noted;
    }
}
