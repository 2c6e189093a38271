package io.github.dnsdiscovery.spring.internal.runtime;

import io.github.dnsdiscovery.DiscoveredEndpoint;
import io.github.dnsdiscovery.EndpointChange;
import io.github.dnsdiscovery.internal.starter.ManagedService;
import io.github.dnsdiscovery.internal.starter.SafeText;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Supplier;
import org.slf4j.LoggerFactory;
import org.springframework.context.ApplicationEvent;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.PayloadApplicationEvent;
import org.springframework.context.event.SmartApplicationListener;
import org.springframework.core.env.ConfigurableEnvironment;
import org.springframework.util.function.SingletonSupplier;

/**
 * Finds the properties that a bean bound once and whose value DNS has changed since, and warns of each once. It never
 * reports a value, because a value may contain a password.
 */
public final class OutdatedProperties implements SmartApplicationListener {

    /** A property of which a bean holds an old value. */
    public record Entry(String property, String bean) {}

    private final ConfigurableApplicationContext context;
    private final ManagedServices registry;
    private final BeanReadRecorder recorder;
    private final Set<Entry> warned = ConcurrentHashMap.newKeySet();

    OutdatedProperties(ConfigurableApplicationContext context, ManagedServices registry, BeanReadRecorder recorder) {
        this.context = context;
        this.registry = registry;
        this.recorder = recorder;
    }

    /** Returns the instance that belongs to an environment in which discovery has been started. */
    public static OutdatedProperties of(ConfigurableEnvironment environment) {
        if (environment.getPropertySources().get(DiscoveredPropertySource.NAME)
                instanceof DiscoveredPropertySource source) {
            return source.outdatedProperties();
        }
        throw new IllegalStateException("The environment has no discovered properties");
    }

    /** Returns the service's outdated properties. A service without endpoints has none, since a restart would not help. */
    public List<Entry> find(ManagedService service) {
        List<DiscoveredEndpoint> current = service.service().endpoints();
        if (current.isEmpty()) {
            return List.of();
        }
        Supplier<BoundPropertyNames> names = SingletonSupplier.of(() -> new BoundPropertyNames(context));
        Set<Entry> entries = new LinkedHashSet<>();
        recorder.readsByBean().forEach((bean, reads) -> {
            for (PropertyRead read : reads) {
                if (read.service().equals(service.name())
                        && read.isOutdated(service, current)
                        && context.containsBeanDefinition(bean)) {
                    for (String property : names.get().of(bean, read.fullKey())) {
                        entries.add(new Entry(SafeText.printable(property), bean));
                    }
                }
            }
        });
        return List.copyOf(entries);
    }

    @Override
    public boolean supportsEventType(Class<? extends ApplicationEvent> type) {
        return PayloadApplicationEvent.class.isAssignableFrom(type);
    }

    /** This listener runs after Spring Cloud has rebound its beans, and before an unordered listener can throw. */
    @Override
    public int getOrder() {
        return 0;
    }

    @Override
    public void onApplicationEvent(ApplicationEvent event) {
        if (((PayloadApplicationEvent<?>) event).getPayload() instanceof EndpointChange change) {
            warnOf(change);
        }
    }

    private void warnOf(EndpointChange change) {
        ManagedService service = registry.find(change.service());
        if (service == null) {
            return;
        }
        List<Entry> outdated = find(service);
        if (!change.current().equals(service.service().endpoints())) {
            // The service has changed again, and the beans are rebound for that change when its own event arrives.
            return;
        }
        for (Entry entry : outdated) {
            if (warned.add(entry)) {
                LoggerFactory.getLogger(OutdatedProperties.class)
                        .warn(
                                "Service {} has changed in DNS, but the property {} was bound when the bean '{}' was created, and keeps its old value. Calls that use the old value may fail or reach the wrong server. Restart the application to apply the change.",
                                service.name(),
                                entry.property(),
                                entry.bean());
            }
        }
    }
}
