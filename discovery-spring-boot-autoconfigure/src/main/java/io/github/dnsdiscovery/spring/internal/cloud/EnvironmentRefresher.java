package io.github.dnsdiscovery.spring.internal.cloud;

import static java.util.Objects.requireNonNull;

import io.github.dnsdiscovery.EndpointChange;
import io.github.dnsdiscovery.spring.DiscoveredServices;
import io.github.dnsdiscovery.spring.internal.routing.ServiceLookup;
import java.util.List;
import java.util.Set;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.boot.logging.LoggerConfiguration;
import org.springframework.boot.logging.LoggingSystem;
import org.springframework.cloud.context.environment.EnvironmentChangeEvent;
import org.springframework.cloud.context.properties.ConfigurationPropertiesRebinder;
import org.springframework.cloud.context.scope.refresh.RefreshScope;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.event.EventListener;
import org.springframework.core.Ordered;
import org.springframework.core.annotation.Order;

/** Rebinds the beans whose properties name a service that changed, and tells the application which keys did. */
final class EnvironmentRefresher {
    private static final Logger LOG = LoggerFactory.getLogger(EnvironmentRefresher.class);

    private final ConfigurableApplicationContext context;
    private final DiscoveredServices services;

    EnvironmentRefresher(ConfigurableApplicationContext context, DiscoveredServices services) {
        this.context = context;
        this.services = services;
    }

    /** One at a time, since two services' changes may rebind the same bean. It throws nothing, so later listeners hear. */
    @EventListener
    @Order(Ordered.HIGHEST_PRECEDENCE + 1)
    public synchronized void refresh(EndpointChange change) {
        Set<String> keys = services instanceof ServiceLookup lookup ? lookup.changedProperties(change) : Set.of();
        if (keys.isEmpty()) {
            // It comes from a child context.
            return;
        }
        attempt(
                "Rebinding",
                change,
                () -> context.getBeanProvider(ConfigurationPropertiesRebinder.class)
                        .ifAvailable(
                                rebinder -> new PropertiesRebinder(context, rebinder).rebindFor(change.service())));
        attempt("An EnvironmentChangeEvent listener", change, () -> publish(keys));
        if (context.getEnvironment().getProperty("discovery.cloud.refresh-scope", Boolean.class, false)) {
            attempt(
                    "Refreshing the refresh scope",
                    change,
                    () -> context.getBeanProvider(RefreshScope.class).ifAvailable(RefreshScope::refreshAll));
        }
    }

    private void publish(Set<String> keys) {
        LoggingSystem logging = context.getBeanProvider(LoggingSystem.class).getIfUnique();
        List<LoggerConfiguration> levels = logging == null ? List.of() : logging.getLoggerConfigurations();
        try {
            // With the context as its source, Spring Cloud would destroy and rebind every bean.
            context.publishEvent(new EnvironmentChangeEvent(services, keys));
        } finally {
            // It resets the log levels on any such event, and so would undo one that was set at run time.
            for (LoggerConfiguration before : levels) {
                LoggerConfiguration after = requireNonNull(logging).getLoggerConfiguration(before.getName());
                if (after != null && after.getConfiguredLevel() != before.getConfiguredLevel()) {
                    logging.setLogLevel(before.getName(), before.getConfiguredLevel());
                }
            }
        }
    }

    private static void attempt(String what, EndpointChange change, Runnable step) {
        try {
            step.run();
        } catch (RuntimeException e) {
            LOG.warn("{} failed after a change of service {}", what, change.service(), e);
        }
    }
}
