package io.github.dnsdiscovery.spring.internal.runtime;

import io.github.dnsdiscovery.DiscoveryException;
import io.github.dnsdiscovery.DnsSettings;
import io.github.dnsdiscovery.ServiceSpec;
import io.github.dnsdiscovery.internal.spi.ClientRouter;
import io.github.dnsdiscovery.internal.starter.ManagedDiscovery;
import io.github.dnsdiscovery.internal.starter.ManagedService;
import io.github.dnsdiscovery.server.NameServer;
import io.github.dnsdiscovery.spring.DiscoveredServices;
import io.github.dnsdiscovery.spring.internal.config.DatabaseUrls;
import io.github.dnsdiscovery.spring.internal.config.DiscoveryProperties;
import io.github.dnsdiscovery.spring.internal.config.ServiceDeclarations;
import io.github.dnsdiscovery.spring.internal.config.ServiceSpecs;
import io.github.dnsdiscovery.spring.internal.config.StartupFailure;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.springframework.context.ApplicationContext;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.PayloadApplicationEvent;
import org.springframework.context.event.ApplicationEventMulticaster;
import org.springframework.context.support.AbstractApplicationContext;
import org.springframework.core.env.ConfigurableEnvironment;
import org.springframework.core.env.Environment;
import org.springframework.core.env.PropertySource;

/** What runs for one application context. It starts before any bean, and is found through its property source. */
public final class DiscoveryRuntime implements AutoCloseable {

    private final @Nullable NameServer embedded;
    private final ManagedDiscovery discovery;
    private final ManagedServices registry;
    private final ApplicationContext context;
    private volatile boolean stopped;
    private final List<EventRelay> relays = new ArrayList<>();
    final FirstLookups firstLookups;

    private DiscoveryRuntime(
            @Nullable NameServer embedded,
            ManagedDiscovery discovery,
            ManagedServices registry,
            ApplicationContext context) {
        this.context = context;
        this.embedded = embedded;
        this.discovery = discovery;
        this.registry = registry;
        this.firstLookups = new FirstLookups(registry, this::relayChanges);
    }

    /** Checks the settings and starts the first lookups, without waiting for them. */
    public static DiscoveryRuntime start(
            DiscoveryProperties properties, ServiceDeclarations declarations, ApplicationContext context) {
        List<String> names = declarations.names();
        String snapshots = properties.snapshot().directory();
        ManagedDiscovery discovery;
        try {
            discovery = new ManagedDiscovery(
                    snapshots == null || snapshots.isBlank() ? null : Path.of(snapshots),
                    properties.snapshot().maxWait());
        } catch (DiscoveryException e) {
            throw StartupFailure.ofSettings(List.of(e.getMessage()), names);
        }
        NameServer embedded;
        try {
            embedded = EmbeddedZones.serve(properties.embedded().zones(), context);
        } catch (DiscoveryException e) {
            discovery.close();
            throw StartupFailure.ofSettings(List.of(e.getMessage()), names);
        }
        try {
            ManagedServices registry =
                    prepare(discovery, properties, declarations, ServiceSpecs.sharedDns(properties, embedded));
            markCheckedDatabases(registry, context);
            return new DiscoveryRuntime(embedded, discovery, registry, context);
        } catch (RuntimeException e) {
            close(discovery, embedded);
            throw e;
        }
    }

    /** Checks begin now, and could get this host banned by a database before a pool is created and says what the service is. */
    private static void markCheckedDatabases(ManagedServices registry, ApplicationContext context) {
        for (ManagedService service : registry.services()) {
            if (service.spec().checkInterval().isPresent()
                    && context.getEnvironment() instanceof ConfigurableEnvironment environment
                    && DatabaseUrls.anyNames(service.name(), environment)) {
                ClientRouter.of(service.service()).markAsDatabase();
            }
        }
    }

    public static @Nullable DiscoveryRuntime find(ConfigurableEnvironment environment) {
        PropertySource<?> source = environment.getPropertySources().get(DiscoveredProperties.NAME);
        return source != null && source.getSource() instanceof DiscoveryRuntime runtime ? runtime : null;
    }

    public static DiscoveryRuntime of(ConfigurableEnvironment environment) {
        DiscoveryRuntime runtime = find(environment);
        if (runtime == null) {
            throw StartupFailure.ofSettings(
                    List.of(
                            "Services were not discovered before the beans were made. Declare them in application.yml"
                                    + " and not in a @PropertySource; without SpringApplication, add DiscoveryInitializer to the context."),
                    ServiceDeclarations.in(environment).names());
        }
        return runtime;
    }

    /** There is no runtime yet when Spring AOT asks. */
    static Collection<String> declaredNames(Environment environment) {
        DiscoveryRuntime runtime =
                environment instanceof ConfigurableEnvironment configurable ? find(configurable) : null;
        return runtime != null
                ? runtime.registry.names()
                : ServiceDeclarations.in(environment).names();
    }

    private static ManagedServices prepare(
            ManagedDiscovery discovery,
            DiscoveryProperties properties,
            ServiceDeclarations declarations,
            DnsSettings dns) {
        List<String> names = declarations.names();
        List<ManagedService> services = new ArrayList<>();
        Set<String> optional = new HashSet<>();
        List<String> problems = new ArrayList<>();
        for (String name : names) {
            try {
                DiscoveryProperties.Service service = properties.services().get(ServiceDeclarations.uniform(name));
                if (service == null) {
                    throw ServiceSpecs.missingUri(name);
                }
                ServiceSpec spec = ServiceSpecs.of(name, service, dns);
                services.add(discovery.prepare(spec));
                if (service.optional() || !spec.dns().orElse(dns).enabled()) {
                    optional.add(name);
                }
            } catch (DiscoveryException e) {
                problems.add(e.getMessage());
            }
        }
        if (!problems.isEmpty()) {
            throw StartupFailure.ofSettings(problems, names);
        }
        return new ManagedServices(
                services,
                optional,
                names.stream().filter(declarations::isFromVariables).toList());
    }

    private void relayChanges() {
        for (ManagedService service : registry.services()) {
            EventRelay relay = new EventRelay(isWatchedAbove(service) ? this::publishHereAlone : context);
            relays.add(relay);
            service.service().addListener(relay);
        }
    }

    /** A child inherits its parent's settings, and so runs the same services again. */
    private boolean isWatchedAbove(ManagedService service) {
        for (ApplicationContext above = context.getParent(); above != null; above = above.getParent()) {
            DiscoveryRuntime runtime =
                    above.getEnvironment() instanceof ConfigurableEnvironment settings ? find(settings) : null;
            ManagedService same = runtime == null ? null : runtime.registry.find(service.name());
            if (same != null && same.spec().uri().equals(service.spec().uri())) {
                return true;
            }
        }
        return false;
    }

    /** The context itself would pass the event on to its parent. */
    private void publishHereAlone(Object change) {
        context.getBean(
                        AbstractApplicationContext.APPLICATION_EVENT_MULTICASTER_BEAN_NAME,
                        ApplicationEventMulticaster.class)
                .multicastEvent(new PayloadApplicationEvent<>(context, change));
    }

    /** Throws if a required service was not found. */
    public void awaitFirstLookups() {
        firstLookups.requireSuccess();
    }

    /** What {@link #awaitFirstLookups} or an earlier read has thrown. */
    public @Nullable StartupFailure failure() {
        return firstLookups.failure();
    }

    public DiscoveredServices services() {
        awaitFirstLookups();
        return new ServiceRegistry(registry);
    }

    public ManagedServices registry() {
        return registry;
    }

    void setRunning(boolean running) {
        registry.services().forEach(running ? ManagedService::start : ManagedService::stop);
        relays.forEach(relay -> relay.setOpen(running));
        if (running && stopped) {
            discovery.awaitOverdueLookups(registry.services());
        } else if (!running && !(context instanceof ConfigurableApplicationContext owner && owner.isClosed())) {
            // A checkpoint may follow at once. A close needs no wait, since it ends the sockets itself.
            discovery.awaitClosedSockets();
        }
        stopped = !running;
    }

    @Override
    public void close() {
        close(discovery, embedded);
    }

    private static void close(ManagedDiscovery discovery, @Nullable NameServer embedded) {
        discovery.close();
        if (embedded != null) {
            embedded.close();
        }
    }
}
