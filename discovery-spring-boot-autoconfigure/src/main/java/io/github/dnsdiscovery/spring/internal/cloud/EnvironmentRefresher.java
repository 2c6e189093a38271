package io.github.dnsdiscovery.spring.internal.cloud;

import io.github.dnsdiscovery.EndpointChange;
import io.github.dnsdiscovery.internal.refresh.WatchedService;
import io.github.dnsdiscovery.spring.internal.runtime.PropertyValues;
import io.github.dnsdiscovery.spring.internal.runtime.Registry;
import org.springframework.cloud.context.environment.EnvironmentChangeEvent;
import org.springframework.cloud.context.scope.refresh.RefreshScope;
import org.springframework.context.ApplicationContext;
import org.springframework.context.event.EventListener;
import org.springframework.core.Ordered;
import org.springframework.core.annotation.Order;

/** Tells Spring Cloud which properties changed, so that it rebinds them. */
public final class EnvironmentRefresher {

    private final ApplicationContext context;
    private final Registry registry;

    public EnvironmentRefresher(ApplicationContext context, Registry registry) {
        this.context = context;
        this.registry = registry;
    }

    /** One at a time, since two services' changes would rebind the same beans. */
    @EventListener
    @Order(Ordered.HIGHEST_PRECEDENCE + 1)
    public synchronized void refresh(EndpointChange change) {
        WatchedService service = registry.find(change.service());
        if (service == null) {
            // It comes from a child context.
            return;
        }
        context.publishEvent(new EnvironmentChangeEvent(context, PropertyValues.changedKeys(change, service)));
        if (context.getEnvironment().getProperty("discovery.cloud.refresh-scope", Boolean.class, false)) {
            context.getBeanProvider(RefreshScope.class).ifAvailable(RefreshScope::refreshAll);
        }
    }
}
