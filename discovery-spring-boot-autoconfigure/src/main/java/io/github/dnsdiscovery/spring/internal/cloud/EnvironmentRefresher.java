package io.github.dnsdiscovery.spring.internal.cloud;

import io.github.dnsdiscovery.EndpointChange;
import io.github.dnsdiscovery.spring.DiscoveredServices;
import java.util.Set;
import org.springframework.cloud.context.environment.EnvironmentChangeEvent;
import org.springframework.cloud.context.scope.refresh.RefreshScope;
import org.springframework.context.ApplicationContext;
import org.springframework.context.event.EventListener;
import org.springframework.core.Ordered;
import org.springframework.core.annotation.Order;

/** Tells Spring Cloud which properties changed, so that it rebinds them. */
public final class EnvironmentRefresher {

    private final ApplicationContext context;
    private final DiscoveredServices services;

    public EnvironmentRefresher(ApplicationContext context, DiscoveredServices services) {
        this.context = context;
        this.services = services;
    }

    /** One at a time, since two services' changes would rebind the same beans. */
    @EventListener
    @Order(Ordered.HIGHEST_PRECEDENCE + 1)
    public synchronized void refresh(EndpointChange change) {
        Set<String> keys = services.changedProperties(change);
        if (keys.isEmpty()) {
            // It comes from a child context.
            return;
        }
        context.publishEvent(new EnvironmentChangeEvent(context, keys));
        if (context.getEnvironment().getProperty("discovery.cloud.refresh-scope", Boolean.class, false)) {
            context.getBeanProvider(RefreshScope.class).ifAvailable(RefreshScope::refreshAll);
        }
    }
}
