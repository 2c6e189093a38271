package io.github.dnsdiscovery.spring.internal.http.dial;

import static java.util.Objects.requireNonNull;

import io.github.dnsdiscovery.spring.internal.http.call.ConnectionPools;
import io.github.dnsdiscovery.spring.internal.http.call.ConnectionPools.Server;
import java.io.IOException;
import java.lang.reflect.Method;
import java.net.InetSocketAddress;
import java.net.SocketAddress;
import java.net.UnknownHostException;
import java.nio.channels.SelectableChannel;
import java.nio.channels.SelectionKey;
import java.util.List;
import java.util.Map;
import org.eclipse.jetty.client.Destination;
import org.eclipse.jetty.client.HttpClient;
import org.eclipse.jetty.io.ClientConnector;
import org.eclipse.jetty.io.EndPoint;
import org.eclipse.jetty.io.ManagedSelector;
import org.eclipse.jetty.io.Transport;
import org.eclipse.jetty.util.Promise;
import org.eclipse.jetty.util.SocketAddressResolver;
import org.eclipse.jetty.util.component.LifeCycle;
import org.eclipse.jetty.util.thread.Scheduler;
import org.springframework.util.ReflectionUtils;

/**
 * A Jetty transport that connects to one address, after the {@link ResolverCheck}. Jetty keeps a separate destination
 * and pool for each transport that is not equal to another.
 */
record JettyTransport(Server server, ConnectionPools pools) implements Transport {
    // These two members are public. They are found by reflection because they differ between Jetty 12.0 and 12.1.
    private static final Method RESOLVE =
            requireNonNull(ReflectionUtils.findMethod(SocketAddressResolver.class, "resolve", (Class<?>[]) null));
    private static final Object CONNECTION_PROMISE_KEY = requireNonNull(ReflectionUtils.getField(
            requireNonNull(ReflectionUtils.findField(ClientConnector.class, "CONNECTION_PROMISE_CONTEXT_KEY")), null));

    @Override
    public SocketAddress getSocketAddress() {
        return server.address();
    }

    @Override
    public void connect(SocketAddress to, Map<String, Object> context) {
        for (Object value : context.values()) {
            if (value instanceof Destination destination) {
                pools.add(server, destination, Destination.class, JettyTransport::close);
            }
        }
        Promise<?> connection = (Promise<?>) requireNonNull(context.get(CONNECTION_PROMISE_KEY));
        Promise<List<InetSocketAddress>> onAnswer = Promise.from(
                answer -> {
                    try {
                        ResolverCheck.requireAllowed(server.address(), answer);
                        TCP_IP.connect(server.address(), context);
                    } catch (UnknownHostException refused) {
                        connection.failed(refused);
                    }
                },
                connection::failed);
        try {
            resolveLiteral(context, onAnswer);
        } catch (RuntimeException refused) {
            connection.failed(refused);
        }
    }

    private static void close(Destination destination) {
        destination.getHttpClient().removeDestination(destination);
        LifeCycle.stop(destination);
    }

    private void resolveLiteral(Map<String, Object> context, Promise<List<InetSocketAddress>> onAnswer) {
        SocketAddressResolver resolver = context.values().stream()
                .filter(HttpClient.class::isInstance)
                .map(client -> ((HttpClient) client).getSocketAddressResolver())
                .findFirst()
                .orElseThrow();
        String literal = server.address().getAddress().getHostAddress();
        if (RESOLVE.getParameterCount() == 3) {
            ReflectionUtils.invokeMethod(
                    RESOLVE, resolver, literal, server.address().getPort(), onAnswer);
        } else {
            ReflectionUtils.invokeMethod(
                    RESOLVE, resolver, literal, server.address().getPort(), context, onAnswer);
        }
    }

    @Override
    public SelectableChannel newSelectableChannel() throws IOException {
        return TCP_IP.newSelectableChannel();
    }

    @Override
    public EndPoint newEndPoint(
            Scheduler scheduler, ManagedSelector selector, SelectableChannel channel, SelectionKey key) {
        return TCP_IP.newEndPoint(scheduler, selector, channel, key);
    }
}
