package io.github.dnsdiscovery.internal.client.unicast;

import static java.util.concurrent.CompletableFuture.completedFuture;

import io.github.dnsdiscovery.internal.client.system.ResolverConfig;
import io.github.dnsdiscovery.internal.client.system.SystemConfig;
import io.github.dnsdiscovery.internal.client.transport.Transport;
import io.github.dnsdiscovery.internal.dns.Question;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** Asks the name servers of the operating system's current settings. */
public final class SystemServers implements Exchanger {
    private final QueryContext context;
    private final SystemConfig system;
    private ResolverConfig used = ResolverConfig.NONE;
    private @Nullable ServerList list;

    public SystemServers(QueryContext context, SystemConfig system) {
        this.context = context;
        this.system = system;
    }

    @Override
    public CompletableFuture<Reply> exchange(Question question, long deadlineNanos) {
        return exchange(question, deadlineNanos, context.transport());
    }

    @Override
    public CompletableFuture<Reply> exchange(Question question, long deadlineNanos, Transport sockets) {
        ResolverConfig config = system.current();
        if (!config.servers().equals(used.servers()) || config.tcpOnly() != used.tcpOnly()) {
            list = new ServerList(config.tcpOnly() ? context.overTcp() : context, config.servers());
            used = config;
        }
        return list != null
                ? list.exchange(question, deadlineNanos, sockets)
                : completedFuture(Reply.failure("the operating system has no name server configured"));
    }
}
