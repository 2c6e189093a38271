package io.github.dnsdiscovery.spring.internal.runtime;

import io.github.dnsdiscovery.DiscoveryException;
import io.github.dnsdiscovery.DnsSettings;
import io.github.dnsdiscovery.internal.spi.ClientRouter;
import io.github.dnsdiscovery.internal.starter.ManagedDiscovery;
import io.github.dnsdiscovery.internal.starter.ManagedService;
import io.github.dnsdiscovery.server.NameServer;
import io.github.dnsdiscovery.spring.DiscoveredServices;
import io.github.dnsdiscovery.spring.internal.config.ConfigurationProblem;
import io.github.dnsdiscovery.spring.internal.config.DiscoveryProperties;
import io.github.dnsdiscovery.spring.internal.config.ServiceDeclarations;
import io.github.dnsdiscovery.spring.internal.config.StartupFailure;
import io.github.dnsdiscovery.spring.internal.routing.ServiceReference;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;
import org.springframework.context.ApplicationContext;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.PayloadApplicationEvent;
import org.springframework.context.event.ApplicationEventMulticaster;
import org.springframework.context.support.AbstractApplicationContext;
import org.springframework.core.env.ConfigurableEnvironment;
import org.springframework.core.env.Environment;
import org.springframework.core.env.PropertySource;

/**
 * Owns the services, their lookups and the embedded name server of one application context. It starts before any bean
 * exists, so beans find it through its {@link DiscoveredPropertySource}.
 */
public final class DiscoveryRuntime implements AutoCloseable {

    private final Runnable stopNameServer;
    private final ManagedDiscovery discovery;
    private final ManagedServices registry;
    private final ApplicationContext context;
    private volatile boolean stopped;
    private final List<ChangeEventPublisher> publishers = new ArrayList<>();
    final FirstLookups firstLookups;

    /** Increases whenever a change of any service's endpoints is noticed, which invalidates the cached property names. */
    final AtomicLong endpointsVersion = new AtomicLong();

    private DiscoveryRuntime(
            Runnable stopNameServer,
            boolean isolated,
            boolean hasSnapshotDirectory,
            ManagedDiscovery discovery,
            ManagedServices registry,
            ApplicationContext context) {
        this.context = context;
        this.stopNameServer = stopNameServer;
        this.discovery = discovery;
        this.registry = registry;
        this.firstLookups = new FirstLookups(registry, isolated, hasSnapshotDirectory, this::publishChangesAsEvents);
    }

    /** Checks the settings and starts the first lookups, without waiting for them. */
    public static DiscoveryRuntime start(
            DiscoveryProperties properties,
            ServiceDeclarations declarations,
            List<ServiceReference> references,
            ApplicationContext context) {
        List<String> names = declarations.names();
        String snapshots = properties.snapshot().directory();
        Path snapshotDirectory = snapshots == null || snapshots.isBlank() ? null : Path.of(snapshots);
        ManagedDiscovery discovery;
        try {
            discovery = new ManagedDiscovery(
                    snapshotDirectory, properties.snapshot().maxWait());
        } catch (DiscoveryException e) {
            throw StartupFailure.ofSettings(
                    String.valueOf(e.getMessage()), "Correct the settings under discovery.snapshot.", names);
        }
        NameServer embedded;
        try {
            embedded = EmbeddedZones.serve(properties.embedded().zones(), context);
        } catch (DiscoveryException e) {
            discovery.close();
            throw StartupFailure.ofSettings(
                    String.valueOf(e.getMessage()),
                    "Correct the zone file, or its location in discovery.embedded.zones.",
                    names);
        }
        Runnable stopNameServer = embedded == null ? () -> {} : embedded::close;
        try {
            ManagedServices registry = prepare(discovery, properties, declarations, properties.sharedDns(embedded));
            markCheckedDatabases(registry, properties, references);
            return new DiscoveryRuntime(stopNameServer, false, snapshotDirectory != null, discovery, registry, context);
        } catch (RuntimeException e) {
            close(discovery, stopNameServer);
            throw e;
        }
    }

    /** Is like {@link #start}, but sends every query to a test's name server, and lets the test set the services' endpoints. */
    public static DiscoveryRuntime startIsolated(
            IsolatedDns dns,
            DiscoveryProperties properties,
            ServiceDeclarations declarations,
            ApplicationContext context) {
        ManagedDiscovery discovery = ManagedDiscovery.isolated(dns::mayAskJvm);
        try {
            String server = dns.startNameServer(
                    EmbeddedZones.findAll(properties.embedded().zones(), context));
            DnsSettings shared = properties.sharedDns(null).withServers(List.of(server));
            // The system's search domains would make a test depend on the machine that runs it.
            ManagedServices registry = prepare(
                    discovery,
                    properties,
                    declarations,
                    shared.withSearch(shared.search().orElse(List.of())));
            dns.attach(discovery, registry);
            return new DiscoveryRuntime(dns::stopNameServer, true, false, discovery, registry, context);
        } catch (RuntimeException e) {
            close(discovery, dns::stopNameServer);
            throw e;
        }
    }

    /**
     * Marks the SQL databases among the services that have a {@code check-interval}. Their health checks begin before any
     * pool exists, and a database may ban a host that keeps connecting without logging in.
     */
    private static void markCheckedDatabases(
            ManagedServices registry, DiscoveryProperties properties, List<ServiceReference> references) {
        for (ServiceReference reference : references) {
            ManagedService service = registry.find(reference.service());
            if (service != null
                    && reference.client().isSqlDatabase()
                    && properties.service(service.name()).checkInterval() != null) {
                ClientRouter.of(service.service()).markAsDatabase();
            }
        }
    }

    /** Returns the environment's runtime, or null if discovery has not been started for it. */
    public static @Nullable DiscoveryRuntime find(@Nullable Environment environment) {
        if (!(environment instanceof ConfigurableEnvironment configurable)) {
            return null;
        }
        PropertySource<?> source = configurable.getPropertySources().get(DiscoveredPropertySource.NAME);
        return source != null && source.getSource() instanceof DiscoveryRuntime runtime ? runtime : null;
    }

    public static DiscoveryRuntime of(ConfigurableEnvironment environment) {
        DiscoveryRuntime runtime = find(environment);
        if (runtime == null) {
            throw StartupFailure.ofSettings(
                    "Services are declared, but their lookups were not started before the beans were created.",
                    "Declare the services in application.yml or application.properties, and not in a @PropertySource. If the context is not started by SpringApplication, add DiscoveryInitializer to it.",
                    ServiceDeclarations.in(environment).names());
        }
        return runtime;
    }

    /** Returns the names of the declared services. It also works during AOT processing, when there is no runtime. */
    static Collection<String> declaredNames(Environment environment) {
        DiscoveryRuntime runtime = find(environment);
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
        List<ConfigurationProblem> problems = new ArrayList<>();
        for (String name : names) {
            try {
                DiscoveryProperties.Service service = properties.service(name);
                services.add(discovery.prepare(service.toSpec(name, dns)));
                if (properties.isOptional(service)) {
                    optional.add(name);
                }
            } catch (DiscoveryException e) {
                problems.add(properties.problemOf(name, e));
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

    private void publishChangesAsEvents() {
        for (ManagedService service : registry.services()) {
            ChangeEventPublisher publisher =
                    new ChangeEventPublisher(isWatchedByAncestor(service) ? this::publishLocally : context);
            publishers.add(publisher);
            service.service().addListener(change -> {
                endpointsVersion.incrementAndGet();
                publisher.accept(change);
            });
        }
    }

    /**
     * Returns whether an ancestor context watches the same service, which happens because a child inherits its parent's
     * properties. That ancestor publishes the service's changes itself, and must not receive them twice.
     */
    private boolean isWatchedByAncestor(ManagedService service) {
        for (ApplicationContext ancestor = context.getParent(); ancestor != null; ancestor = ancestor.getParent()) {
            DiscoveryRuntime runtime = find(ancestor.getEnvironment());
            ManagedService inherited = runtime == null ? null : runtime.registry.find(service.name());
            if (inherited != null
                    && inherited.spec().uri().equals(service.spec().uri())) {
                return true;
            }
        }
        return false;
    }

    /** Publishes an event to this context's listeners only. {@code publishEvent} would also pass it to the parent. */
    private void publishLocally(Object change) {
        context.getBean(
                        AbstractApplicationContext.APPLICATION_EVENT_MULTICASTER_BEAN_NAME,
                        ApplicationEventMulticaster.class)
                .multicastEvent(new PayloadApplicationEvent<>(context, change));
    }

    /** Waits for the first lookups, and throws {@link StartupFailure} if a required service was not found. */
    public void awaitFirstLookups() {
        firstLookups.requireSuccess();
    }

    /** Returns the failure of the first lookups, or null if they succeeded or nothing has waited for them yet. */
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
        publishers.forEach(publisher -> publisher.setRunning(running));
        if (running && stopped) {
            discovery.awaitOverdueLookups(registry.services());
        } else if (!running && !(context instanceof ConfigurableApplicationContext owner && owner.isClosed())) {
            // A CRaC checkpoint may follow a stop at once, and fails on an open socket. When the context is closing,
            // close() closes the sockets itself.
            discovery.awaitClosedSockets();
        }
        stopped = !running;
    }

    @Override
    public void close() {
        close(discovery, stopNameServer);
    }

    private static void close(ManagedDiscovery discovery, Runnable stopNameServer) {
        discovery.close();
        stopNameServer.run();
    }
}
