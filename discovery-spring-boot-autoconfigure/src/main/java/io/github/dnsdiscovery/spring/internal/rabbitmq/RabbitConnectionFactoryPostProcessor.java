package io.github.dnsdiscovery.spring.internal.rabbitmq;

import com.rabbitmq.client.Address;
import com.rabbitmq.client.ConnectionFactory;
import io.github.dnsdiscovery.DiscoveredService;
import io.github.dnsdiscovery.spring.DiscoveredServices;
import io.github.dnsdiscovery.spring.internal.reflection.PrivateFields;
import io.github.dnsdiscovery.spring.internal.routing.ServiceHosts;
import io.github.dnsdiscovery.spring.internal.routing.UnsupportedClientException;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.WeakHashMap;
import java.util.function.Supplier;
import org.springframework.amqp.rabbit.connection.AbstractConnectionFactory;
import org.springframework.beans.factory.config.BeanPostProcessor;
import org.springframework.core.PriorityOrdered;

/**
 * Makes each connection factory whose host or address names a service follow that service, or refuses it. This
 * post-processor has priority, so that it also sees the factories that other post-processors depend on.
 */
final class RabbitConnectionFactoryPostProcessor implements BeanPostProcessor, PriorityOrdered {
    private final Supplier<DiscoveredServices> services;

    /** Several of Spring's factories may share one client factory, and must then all name the same service or none. */
    private final Map<ConnectionFactory, List<String>> namesByClient = Collections.synchronizedMap(new WeakHashMap<>());

    RabbitConnectionFactoryPostProcessor(Supplier<DiscoveredServices> services) {
        this.services = services;
    }

    @Override
    public Object postProcessAfterInitialization(Object bean, String name) {
        if (bean instanceof AbstractConnectionFactory factory) {
            configure(factory);
        }
        return bean;
    }

    private void configure(AbstractConnectionFactory factory) {
        ConnectionFactory client = factory.getRabbitConnectionFactory();
        List<String> hosts = hostsOf(factory);
        List<String> names = hosts.stream()
                .map(ServiceHosts::nameIn)
                .filter(Objects::nonNull)
                .toList();
        List<String> earlier = namesByClient.computeIfAbsent(client, unused -> names);
        if (!earlier.equals(names)) {
            throw new UnsupportedClientException(
                    "A com.rabbitmq.client.ConnectionFactory that serves other hosts too",
                    (names.isEmpty() ? earlier : names).get(0),
                    "Give each of Spring's connection factories its own com.rabbitmq.client.ConnectionFactory.");
        }
        if (!names.isEmpty()) {
            DiscoveredService service = services.get().get(names.get(0));
            if (hosts.size() > 1) {
                throw new UnsupportedClientException(
                        "RabbitMQ with further addresses",
                        names.get(0),
                        "Make the service the only entry of spring.rabbitmq.addresses, and list the other brokers in DNS or in"
                                + " discovery.services." + service.name() + ".fallback.");
            }
            BrokerSocketFactory sockets = BrokerSocketFactory.install(client, service);
            factory.setAddressResolver(new BrokerAddressResolver(hosts.get(0), sockets));
            factory.addConnectionListener(sockets::onConnectionOpened);
        }
        if (factory.getPublisherConnectionFactory() instanceof AbstractConnectionFactory publisher) {
            configure(publisher);
        }
    }

    /** A factory's addresses win over its host. No public method returns them, so the field is read. */
    private static List<String> hostsOf(AbstractConnectionFactory factory) {
        List<?> addresses = PrivateFields.get(factory, "addresses", List.class);
        if (addresses != null) {
            return addresses.stream()
                    .map(address -> ((Address) address).getHost())
                    .distinct()
                    .toList();
        }
        return List.of(String.valueOf(factory.getHost()));
    }

    @Override
    public int getOrder() {
        return LOWEST_PRECEDENCE;
    }
}
