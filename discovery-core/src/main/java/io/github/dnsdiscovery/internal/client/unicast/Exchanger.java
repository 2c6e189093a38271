package io.github.dnsdiscovery.internal.client.unicast;

import io.github.dnsdiscovery.internal.client.transport.Transport;
import io.github.dnsdiscovery.internal.dns.Question;
import java.util.concurrent.CompletableFuture;

/** Gets the reply to one question. Completing the future from outside abandons the query. */
public interface Exchanger {

    CompletableFuture<Reply> exchange(Question question, long deadline);

    /** For a query that may share a socket with others of its lookup. */
    default CompletableFuture<Reply> exchange(Question question, long deadline, Transport sockets) {
        return exchange(question, deadline);
    }
}
