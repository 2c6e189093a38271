package io.github.dnsdiscovery.spring.internal.http.dial;

import io.netty.resolver.AbstractAddressResolver;
import io.netty.resolver.AddressResolver;
import io.netty.resolver.AddressResolverGroup;
import io.netty.util.concurrent.EventExecutor;
import io.netty.util.concurrent.Future;
import io.netty.util.concurrent.Promise;
import java.net.InetSocketAddress;
import java.net.SocketAddress;
import java.util.List;
import java.util.Objects;
import java.util.function.Supplier;
import java.util.zip.CRC32;
import org.jspecify.annotations.Nullable;
import org.springframework.util.function.ThrowingFunction;
import reactor.netty.http.client.HttpClientConfig;
import reactor.netty.transport.ProxyProvider;

/** Has one address for one name and port, and leaves any other to the client's own resolver. Reactor Netty keeps a pool for each of its hashes. */
final class PinnedResolver extends AddressResolverGroup<InetSocketAddress> {
    private final String name;
    private final InetSocketAddress pinned;
    private final @Nullable AddressResolverGroup<?> own;
    private final Supplier<AddressResolverGroup<?>> standard;
    private final @Nullable ProxyProvider proxy;

    PinnedResolver(String name, InetSocketAddress pinned, HttpClientConfig client, @Nullable ProxyProvider proxy) {
        this.name = name;
        this.pinned = pinned;
        this.own = client.resolver();
        this.standard = client::defaultAddressResolverGroup;
        this.proxy = proxy;
    }

    /** The group's own would have the event loop keep each resolver until it ends. */
    @Override
    public AddressResolver<InetSocketAddress> getResolver(EventExecutor loop) {
        return newResolver(loop);
    }

    @Override
    protected AddressResolver<InetSocketAddress> newResolver(EventExecutor loop) {
        return new AbstractAddressResolver<>(loop, InetSocketAddress.class) {
            @Override
            protected boolean doIsResolved(InetSocketAddress address) {
                return !isPinned(address) && (!address.isUnresolved() || (proxy != null && proxy.shouldProxy(address)));
            }

            @Override
            protected void doResolve(InetSocketAddress address, Promise<InetSocketAddress> found) {
                throw new UnsupportedOperationException("Reactor Netty asks for all addresses");
            }

            @Override
            protected void doResolveAll(InetSocketAddress address, Promise<List<InetSocketAddress>> found) {
                if (!isPinned(address)) {
                    ask(own != null ? own : standard.get(), address, loop, found, answer -> answer);
                } else if (own != null) {
                    ask(
                            own,
                            ResolverCheck.question(pinned),
                            loop,
                            found,
                            answer -> List.of(ResolverCheck.passed(pinned, answer)));
                } else {
                    found.setSuccess(List.of(pinned));
                }
            }
        };
    }

    private boolean isPinned(InetSocketAddress address) {
        return address.getPort() == pinned.getPort() && address.getHostString().equalsIgnoreCase(name);
    }

    private static void ask(
            AddressResolverGroup<?> resolver,
            InetSocketAddress address,
            EventExecutor loop,
            Promise<List<InetSocketAddress>> found,
            ThrowingFunction<List<InetSocketAddress>, List<InetSocketAddress>> reading) {
        Future<? extends List<? extends SocketAddress>> answer =
                resolver.getResolver(loop).resolveAll(address);
        var unused = answer.addListener(done -> {
            try {
                found.trySuccess(reading.applyWithException(answer.sync().getNow().stream()
                        .map(InetSocketAddress.class::cast)
                        .toList()));
            } catch (Exception failure) {
                found.tryFailure(failure);
            }
        });
    }

    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof PinnedResolver that
                && name.equals(that.name)
                && pinned.equals(that.pinned)
                && Objects.equals(own, that.own);
    }

    /** The pool's key has only this number, and Java gives one hash to IPv6 neighbours such as 1::5 and 2::4. */
    @Override
    public int hashCode() {
        CRC32 address = new CRC32();
        address.update(pinned.getAddress().getAddress());
        return Objects.hash(address.getValue(), pinned.getPort(), name, own);
    }
}
