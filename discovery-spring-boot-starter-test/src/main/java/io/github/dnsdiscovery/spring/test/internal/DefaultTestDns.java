package io.github.dnsdiscovery.spring.test.internal;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import io.github.dnsdiscovery.DiscoveredEndpoint;
import io.github.dnsdiscovery.DiscoveryException;
import io.github.dnsdiscovery.internal.starter.ManagedDiscovery;
import io.github.dnsdiscovery.internal.starter.ManagedService;
import io.github.dnsdiscovery.internal.zone.ZoneFile;
import io.github.dnsdiscovery.spring.internal.runtime.DiscoveryRuntime;
import io.github.dnsdiscovery.spring.internal.runtime.IsolatedDns;
import io.github.dnsdiscovery.spring.internal.runtime.ManagedServices;
import io.github.dnsdiscovery.spring.test.TestDns;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.BeanFactoryInitializer;
import org.springframework.beans.factory.ListableBeanFactory;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.core.io.Resource;
import org.xbill.DNS.Record;

/** The {@link TestDns} bean of one application context. */
public final class DefaultTestDns implements TestDns, IsolatedDns, BeanFactoryInitializer<ListableBeanFactory> {

    private final ConfigurableApplicationContext context;
    private final TestTurns turns = new TestTurns();

    /** The event loop reads this without the lock, which a caller holds while it waits for that loop. */
    private volatile DnsState state = DnsState.EMPTY;

    private volatile @Nullable TestNameServer server;

    /** Is null if the context has no service, or discovery is disabled. */
    private @Nullable ControlledServices services;

    private Map<String, List<String>> appliedProperties = Map.of();

    /** The state that every test begins with, and the services that have no endpoints in it. The first test records both. */
    private @Nullable DnsState initialState;

    private List<ManagedService> initiallyEmpty = List.of();

    private DefaultTestDns(ConfigurableApplicationContext context) {
        this.context = context;
    }

    /** Registers the bean, unless the context has it already, and returns it. */
    public static DefaultTestDns register(ConfigurableApplicationContext context) {
        if (IsolatedDns.find(context) instanceof DefaultTestDns registered) {
            return registered;
        }
        DiscoveryRuntime runtime = DiscoveryRuntime.find(context.getEnvironment());
        if (runtime != null && context.getParent() == null) {
            throw new IllegalStateException(
                    "Discovery has already started with the application's own DNS settings. Use TestDnsInitializer in place of DiscoveryInitializer.");
        }
        DefaultTestDns dns = new DefaultTestDns(context);
        context.getBeanFactory().registerSingleton(BEAN_NAME, dns);
        return dns;
    }

    @Override
    public synchronized String startNameServer(List<Resource> zones) {
        List<Record> records = new ArrayList<>();
        for (Resource zone : zones) {
            try {
                records.addAll(ZoneFile.parse(String.valueOf(zone.getFilename()), zone.getContentAsByteArray())
                        .records());
            } catch (IOException e) {
                throw new UncheckedIOException("Cannot read " + zone + " of discovery.embedded.zones", e);
            }
        }
        state = state.withRecords(records);
        TestNameServer started = new TestNameServer(question -> {});
        server = started;
        return started.hostAndPort();
    }

    /** The host of a container may be a name that only the JVM can resolve, such as that of a remote Docker engine. */
    @Override
    public boolean mayAskJvm(String host) {
        return host.equals("localhost") || state.pointsAt(host);
    }

    @Override
    public synchronized void attach(ManagedDiscovery discovery, ManagedServices managed) {
        services = new ControlledServices(requireNonNull(server), discovery, managed);
        readProperties();
        services().configure(state);
    }

    /** Runs after the {@code DynamicPropertyRegistrar} beans, and before any other singleton is created. */
    @Override
    public synchronized void initialize(ListableBeanFactory beanFactory) {
        if (!EndpointProperties.in(context.getEnvironment()).equals(appliedProperties)) {
            readProperties();
            apply(state);
        }
    }

    private void readProperties() {
        appliedProperties = EndpointProperties.in(context.getEnvironment());
        appliedProperties.forEach((name, entries) -> {
            ManagedService service = services().get(name);
            state = state.withEndpoints(service.name(), services().parse(service, entries));
        });
    }

    @Override
    public void stopNameServer() {
        TestNameServer running = server;
        if (running != null) {
            running.close();
        }
    }

    @Override
    public void point(String service, String host, int port) {
        boolean isBareIpv6 = host.contains(":") && !host.startsWith("[");
        point(service, (isBareIpv6 ? "[" + host + "]" : host) + ":" + port);
    }

    @Override
    public synchronized void point(String service, String... endpoints) {
        ManagedService found = services().get(service);
        setEndpoints(found, services().parse(found, List.of(endpoints)));
    }

    @Override
    public synchronized void pointByPriority(String service, String... endpoints) {
        ManagedService found = services().get(service);
        List<DiscoveredEndpoint> ranked = new ArrayList<>();
        for (DiscoveredEndpoint next : services().parse(found, List.of(endpoints))) {
            ranked.add(new DiscoveredEndpoint(
                    next.host(), next.port(), next.uri(), ranked.size(), next.weight(), next.attributes()));
        }
        setEndpoints(found, ranked);
    }

    private void setEndpoints(ManagedService service, List<DiscoveredEndpoint> endpoints) {
        checkCaller();
        service.resetHealth();
        apply(state.withEndpoints(service.name(), endpoints));
    }

    @Override
    public synchronized void replaceRecords(String records) {
        checkCaller();
        List<Record> published = ZoneFile.parse(
                        "given to replaceRecords", records.stripIndent().getBytes(UTF_8))
                .records();
        DnsState next = state.withRecords(published);
        List<ManagedService> pointed =
                next.endpoints().keySet().stream().map(services()::get).toList();
        apply(next.withoutEndpoints(RecordReaders.of(published, next, pointed)));
    }

    @Override
    public synchronized void beginOutage() {
        checkCaller();
        apply(state.withOutage(true));
    }

    @Override
    public synchronized void endOutage() {
        checkCaller();
        apply(state.withOutage(false));
    }

    TestTurns turns() {
        return turns;
    }

    /** Returns to the state that the context had before its first test, with every address healthy. */
    synchronized void reset() {
        if (services == null || !context.isActive()) {
            return;
        }
        if (initialState == null) {
            initialState = state;
            initiallyEmpty = services.all().stream()
                    .filter(service -> service.service().endpoints().isEmpty())
                    .toList();
        }
        // A service keeps its endpoints and connections when its records merely disappear, so it is withdrawn first.
        List<ManagedService> leftOver = initiallyEmpty.stream()
                .filter(service -> !service.service().endpoints().isEmpty())
                .toList();
        leftOver.forEach(services::withdraw);
        services.reload(leftOver);
        services.all().forEach(ManagedService::resetHealth);
        apply(requireNonNull(initialState));
    }

    private void apply(DnsState next) {
        ControlledServices controlled = services();
        state = next;
        controlled.configure(next);
        controlled.reload(controlled.all());
    }

    /** A bean may make changes while the context starts. Those become part of the state that every test begins with. */
    private void checkCaller() {
        if (context.isRunning()) {
            turns.checkInsideTest();
        }
    }

    private ControlledServices services() {
        if (services == null) {
            throw new DiscoveryException(
                    "The test's context has no service. Declare one with discovery.services.NAME.uri, and do not set discovery.enabled to false.");
        }
        return services;
    }
}
