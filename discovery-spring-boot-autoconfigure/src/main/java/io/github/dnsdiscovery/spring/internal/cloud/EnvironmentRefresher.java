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

/**
 * When a service changes, rebinds the beans whose properties refer to it, and publishes an
 * {@code EnvironmentChangeEvent} with the changed keys.
 */
final class EnvironmentRefresher {
    private static final Logger LOG = LoggerFactory.getLogger(EnvironmentRefresher.class);

    private final ConfigurableApplicationContext context;
    private final DiscoveredServices services;

    EnvironmentRefresher(ConfigurableApplicationContext context, DiscoveredServices services) {
        this.context = context;
        this.services = services;
    }

    /**
     * Handles one change at a time, because the changes of two services may rebind the same bean. It throws nothing, so
     * that later listeners still get the event.
     */
    @EventListener
    @Order(Ordered.HIGHEST_PRECEDENCE + 1)
    public synchronized void refresh(EndpointChange change) {
        Set<String> keys = services instanceof ServiceLookup lookup ? lookup.changedProperties(change) : Set.of();
        if (keys.isEmpty()) {
            // The service belongs to a child context, whose events also reach this one.
            return;
        }
        runLoggingFailure(
                "Rebinding the @ConfigurationProperties beans",
                change,
                () -> context.getBeanProvider(ConfigurationPropertiesRebinder.class)
                        .ifAvailable(rebinder ->
                                new PropertiesRebinder(context, rebinder).rebindBeansUsing(change.service())));
        runLoggingFailure("An EnvironmentChangeEvent listener", change, () -> publish(keys));
        if (context.getEnvironment().getProperty("discovery.cloud.refresh-scope", Boolean.class, false)) {
            runLoggingFailure(
                    "Refreshing the refresh scope",
                    change,
                    () -> context.getBeanProvider(RefreshScope.class).ifAvailable(RefreshScope::refreshAll));
        }
    }

    private void publish(Set<String> keys) {
        LoggingSystem logging = context.getBeanProvider(LoggingSystem.class).getIfUnique();
        List<LoggerConfiguration> levels = logging == null ? List.of() : logging.getLoggerConfigurations();
        try {
            // The event's source must not be the context, or Spring Cloud would destroy and rebind every properties
            // bean.
            context.publishEvent(new EnvironmentChangeEvent(services, keys));
        } finally {
            // Spring Cloud resets the log levels on every such event, which would undo a level that was set at run
            // time.
            for (LoggerConfiguration before : levels) {
                LoggerConfiguration after = requireNonNull(logging).getLoggerConfiguration(before.getName());
                if (after != null && after.getConfiguredLevel() != before.getConfiguredLevel()) {
                    logging.setLogLevel(before.getName(), before.getConfiguredLevel());
                }
            }
        }
    }

    private static void runLoggingFailure(String description, EndpointChange change, Runnable step) {
        try {
            step.run();
        } catch (RuntimeException e) {
            LOG.warn(
                    "{} failed after service {} changed in DNS. Clients that call the service by name follow the change, but beans that were given its values as properties may keep the old ones. Fix the cause below, and then refresh or restart the application.",
                    description,
                    change.service(),
                    e);
        }
    }
}
