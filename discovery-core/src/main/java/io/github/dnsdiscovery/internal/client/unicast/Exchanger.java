package io.github.dnsdiscovery.internal.client.unicast;

import io.github.dnsdiscovery.internal.client.transport.Transport;
import io.github.dnsdiscovery.internal.dns.Question;
import java.util.concurrent.CompletableFuture;

/** Gets the reply to one question. Completing the future from outside abandons the query. */
public interface Exchanger {

    CompletableFuture<Reply> exchange(Question question, long deadlineNanos);

    /** Like the other {@code exchange}, but over sockets that the queries of one lookup share. */
    default CompletableFuture<Reply> exchange(Question question, long deadlineNanos, Transport sockets) {
        return exchange(question, deadlineNanos);
    }
}
