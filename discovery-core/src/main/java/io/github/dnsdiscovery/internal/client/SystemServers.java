package io.github.dnsdiscovery.internal.client;

import static java.util.concurrent.CompletableFuture.completedFuture;

import io.github.dnsdiscovery.internal.dns.Question;
import io.github.dnsdiscovery.internal.loop.Futures;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** The system's name servers, read again after a failure, since a VPN or DHCP may have replaced them. */
final class SystemServers implements Exchanger {

    private static final long REREAD_PAUSE = Duration.ofSeconds(10).toNanos();

    private final ClientContext context;
    private final Supplier<SystemResolver> system;
    private List<InetSocketAddress> servers = List.of();
    private @Nullable ServerList list;
    private long nextRead;

    SystemServers(ClientContext context, Supplier<SystemResolver> system) {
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
