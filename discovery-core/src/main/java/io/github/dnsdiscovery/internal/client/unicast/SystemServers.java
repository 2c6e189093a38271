package io.github.dnsdiscovery.internal.client.unicast;

import static java.util.concurrent.CompletableFuture.completedFuture;

import io.github.dnsdiscovery.internal.client.system.ResolverConfig;
import io.github.dnsdiscovery.internal.dns.Question;
import io.github.dnsdiscovery.internal.loop.Futures;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** The system's name servers, read again after a failure, since a VPN or DHCP may have replaced them. */
public final class SystemServers implements Exchanger {

    private static final long REREAD_PAUSE = Duration.ofSeconds(10).toNanos();

    private final QueryContext context;
    private final Supplier<ResolverConfig> system;
    private List<InetSocketAddress> servers = List.of();
    private @Nullable ServerList list;
    private long nextRead;

    public SystemServers(QueryContext context, Supplier<ResolverConfig> system) {
        this.context = context;
        this.system = system;
        read();
    }

    @Override
    public CompletableFuture<Reply> exchange(Question question, long deadline) {
        CompletableFuture<Reply> reply = list != null
                ? list.exchange(question, deadline)
                : completedFuture(Reply.failure("the system names no DNS server"));
        Futures.then(reply, ended -> {
            if (ended.message() == null && context.scheduler().nanoTime() >= nextRead) {
                read();
            }
        });
        return reply;
    }

    private void read() {
        nextRead = context.scheduler().nanoTime() + REREAD_PAUSE;
        List<InetSocketAddress> current = system.get().servers();
        if (!current.isEmpty() && !current.equals(servers)) {
            servers = current;
            list = new ServerList(context, current);
        }
    }
}
