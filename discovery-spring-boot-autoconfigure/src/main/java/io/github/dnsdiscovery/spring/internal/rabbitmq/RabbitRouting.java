package io.github.dnsdiscovery.spring.internal.rabbitmq;

import com.rabbitmq.client.Address;
import com.rabbitmq.client.AddressResolver;
import com.rabbitmq.client.ConnectionFactory;
import io.github.dnsdiscovery.DiscoveredService;
import io.github.dnsdiscovery.spring.DiscoveredServices;
import io.github.dnsdiscovery.spring.internal.routing.Claims;
import io.github.dnsdiscovery.spring.internal.routing.ServiceHosts;
import io.github.dnsdiscovery.spring.internal.routing.UnservedClientException;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.WeakHashMap;
import java.util.concurrent.CancellationException;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Supplier;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import javax.net.SocketFactory;
import javax.net.ssl.SSLSocketFactory;
import org.springframework.amqp.rabbit.connection.AbstractConnectionFactory;
import org.springframework.beans.factory.config.BeanPostProcessor;
import org.springframework.core.PriorityOrdered;

/** Finds each connection factory whose host names a service, and has it follow that service or refuses it. It has priority, so that it also sees the factories which other post-processors depend on. */
final class RabbitRouting implements BeanPostProcessor, PriorityOrdered {
    private static final Pattern ADDRESSES = Pattern.compile("addresses=\\[(.+?)], active=");

    private final Supplier<DiscoveredServices> services;

    /** Spring's factories may share one of the client's, whose sockets go to one service or to none. */
    private final Map<ConnectionFactory, List<String>> namesByClient = Collections.synchronizedMap(new WeakHashMap<>());

    RabbitRouting(Supplier<DiscoveredServices> services) {
        this.services = services;
    }

    @Override
    public Object postProcessAfterInitialization(Object bean, String name) {
        if (bean instanceof AbstractConnectionFactory factory) {
            route(factory);
        }
        return bean;
    }

    private void route(AbstractConnectionFactory factory) {
        ConnectionFactory client = factory.getRabbitConnectionFactory();
        List<String> hosts = hostsOf(factory);
        List<String> names = hosts.stream()
                .map(ServiceHosts::nameIn)
                .filter(Objects::nonNull)
                .toList();
        List<String> earlier = namesByClient.computeIfAbsent(client, unused -> names);
        if (!earlier.equals(names)) {
            throw new UnservedClientException(
                    "A com.rabbitmq.client.ConnectionFactory that serves other hosts too",
                    (names.isEmpty() ? earlier : names).get(0),
                    "Give each of Spring's connection factories its own.");
        }
        if (!names.isEmpty()) {
            // An undeclared one fails here.
            DiscoveredService service = services.get().get(names.get(0));
            if (hosts.size() > 1) {
                throw new UnservedClientException(
                        "RabbitMQ with further addresses",
                        names.get(0),
                        "Name the service alone, and list the others in DNS or as its fallback.");
            }
            BrokerSockets sockets =
                    client.getSocketFactory() instanceof BrokerSockets shared ? shared : adopt(client, service);
            // The client would ask the JVM for the host before it makes a socket.
            factory.setAddressResolver(new Unresolved(hosts.get(0)));
            sockets.serve(factory);
        }
        if (factory.getPublisherConnectionFactory() instanceof AbstractConnectionFactory publisher) {
            route(publisher);
        }
    }

    /** Spring has no getter for the addresses, which win over the host. */
    private static List<String> hostsOf(AbstractConnectionFactory factory) {
        Matcher listed = ADDRESSES.matcher(describe(factory));
        return listed.find()
                ? Stream.of(listed.group(1).split(", "))
                        .map(address -> address.replaceFirst(":\\d+$", ""))
                        .distinct()
                        .toList()
                : List.of(String.valueOf(factory.getHost()));
    }

    private static String describe(AbstractConnectionFactory factory) {
        try {
            return factory.toString();
        } catch (RuntimeException ownResolverIsNotReady) {
            return "";
        }
    }

    private static BrokerSockets adopt(ConnectionFactory client, DiscoveredService service) {
        SocketFactory given = client.getSocketFactory();
        if (!(given instanceof SSLSocketFactory)
                && (client.isSSL() || (given != null && given != SocketFactory.getDefault()))) {
            throw new UnservedClientException(
                    "RabbitMQ with your own socket factory or SslContextFactory",
                    service.name(),
                    "For TLS, use an SSL bundle or useSslProtocol.");
        }
        if (!usesSockets(client)) {
            throw new UnservedClientException(
                    "RabbitMQ on NIO or Netty", service.name(), "Use blocking I/O, which is the client's default.");
        }
        Claims.claim(service);
        return BrokerSockets.install(client, service.router());
    }

    /** The client does not say which I/O it uses, so a copy begins a connection that ends before any packet. */
    private static boolean usesSockets(ConnectionFactory client) {
        AtomicBoolean configured = new AtomicBoolean();
        ConnectionFactory copy = client.clone();
        copy.setSocketConfigurator(socket -> configured.set(true));
        Address nowhere = new Address("") {
            @Override
            public InetSocketAddress toInetSocketAddress(int port) {
                throw new CancellationException();
            }
        };
        try {
            copy.newConnection(() -> List.of(nowhere)).abort();
        } catch (IOException | TimeoutException | RuntimeException expected) {
            // Only what came before matters.
        }
        return configured.get();
    }

    @Override
    public int getOrder() {
        return LOWEST_PRECEDENCE;
    }

    private static final class Unresolved extends Address implements AddressResolver {
        Unresolved(String host) {
            super(host);
        }

        @Override
        public List<Address> getAddresses() {
            return List.of(this);
        }

        @Override
        public InetSocketAddress toInetSocketAddress(int port) {
            return InetSocketAddress.createUnresolved(getHost(), port);
        }
    }
}
