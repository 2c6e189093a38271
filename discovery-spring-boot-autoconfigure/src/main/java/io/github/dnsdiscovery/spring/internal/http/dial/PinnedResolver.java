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

/**
 * Resolves one name and port to one fixed address, and passes any other name, such as the target of a redirect, to the
 * client's own resolver. Reactor Netty keeps a pool for each hash code of a resolver, so each address gets its own
 * pool.
 */
final class PinnedResolver extends AddressResolverGroup<InetSocketAddress> {
    private final String name;
    private final InetSocketAddress pinned;
    /** Null unless the application has given its client a resolver, which then gets the {@link ResolverCheck}. */
    private final @Nullable AddressResolverGroup<?> customResolver;

    private final Supplier<AddressResolverGroup<?>> defaultResolver;
    private final @Nullable ProxyProvider proxy;

    /** Reactor Netty asks for the hash code on every request. */
    private final int hashCode;

    PinnedResolver(String name, InetSocketAddress pinned, HttpClientConfig client, @Nullable ProxyProvider proxy) {
        this.name = name;
        this.pinned = pinned;
        this.customResolver = client.resolver();
        this.defaultResolver = client::defaultAddressResolverGroup;
        this.proxy = proxy;
        this.hashCode = Objects.hash(checksumOf(pinned), pinned.getPort(), name, customResolver);
    }

    /**
     * The inherited method would register each resolver with the event loop, which would keep it until the loop ends.
     */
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
            protected void doResolve(InetSocketAddress address, Promise<InetSocketAddress> promise) {
                throw new UnsupportedOperationException("Reactor Netty asks for all addresses");
            }

            @Override
            protected void doResolveAll(InetSocketAddress address, Promise<List<InetSocketAddress>> promise) {
                if (!isPinned(address)) {
                    resolveWith(
                            customResolver != null ? customResolver : defaultResolver.get(),
                            address,
                            loop,
                            promise,
                            answer -> answer);
                } else if (customResolver != null) {
                    resolveWith(customResolver, ResolverCheck.asLiteral(pinned), loop, promise, answer -> {
                        ResolverCheck.requireAllowed(pinned, answer);
                        return List.of(pinned);
                    });
                } else {
                    promise.setSuccess(List.of(pinned));
                }
            }
        };
    }

    private boolean isPinned(InetSocketAddress address) {
        return address.getPort() == pinned.getPort() && address.getHostString().equalsIgnoreCase(name);
    }

    private static void resolveWith(
            AddressResolverGroup<?> resolver,
            InetSocketAddress address,
            EventExecutor loop,
            Promise<List<InetSocketAddress>> promise,
            ThrowingFunction<List<InetSocketAddress>, List<InetSocketAddress>> mapper) {
        Future<? extends List<? extends SocketAddress>> answer =
                resolver.getResolver(loop).resolveAll(address);
        var unused = answer.addListener(done -> {
            try {
                promise.trySuccess(mapper.applyWithException(answer.sync().getNow().stream()
                        .map(InetSocketAddress.class::cast)
                        .toList()));
            } catch (Exception failure) {
                promise.tryFailure(failure);
            }
        });
    }

    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof PinnedResolver that
                && name.equals(that.name)
                && pinned.equals(that.pinned)
                && Objects.equals(customResolver, that.customResolver);
    }

    @Override
    public int hashCode() {
        return hashCode;
    }

    /**
     * The pool's key holds only the hash code, so different addresses must not collide. {@code Inet6Address} gives the
     * same hash code to neighbours such as {@code 1::5} and {@code 2::4}, and a CRC does not.
     */
    private static long checksumOf(InetSocketAddress pinned) {
        CRC32 address = new CRC32();
        address.update(pinned.getAddress().getAddress());
        return address.getValue();
    }
}
