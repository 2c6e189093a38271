package io.github.dnsdiscovery.spring.internal.runtime;

import static java.util.Objects.requireNonNull;

import io.github.dnsdiscovery.DiscoveredEndpoint;
import io.github.dnsdiscovery.ServiceStatus;
import io.github.dnsdiscovery.internal.starter.ManagedService;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.core.env.EnumerablePropertySource;

/**
 * The property source with the current {@code discovered.*} properties. A read waits for the first lookups to finish,
 * and never waits for DNS after that.
 */
public final class DiscoveredPropertySource extends EnumerablePropertySource<DiscoveryRuntime> {

    public static final String NAME = "discoveredEndpoints";
    private static final String ROOT = "discovered";

    /** One service's properties, by keys relative to the service, and the endpoints that they were computed from. */
    private record ServiceProperties(List<DiscoveredEndpoint> endpoints, Map<String, String> values) {}

    /** The keys of all services, which are valid while {@link DiscoveryRuntime#endpointsVersion} has this version. */
    @SuppressWarnings("ArrayRecordComponent") // Boot recognizes unchanged names by the array's identity.
    private record CachedNames(long version, String[] names) {}

    private final Map<String, ServiceProperties> byService = new ConcurrentHashMap<>();
    private volatile @Nullable CachedNames cachedNames;
    private volatile @Nullable BeanReadRecorder recorder;
    private volatile @Nullable OutdatedProperties outdatedProperties;

    public DiscoveredPropertySource(DiscoveryRuntime runtime) {
        super(NAME, runtime);
    }

    /**
     * Begins to record which beans read discovered properties, and to warn when DNS changes them. Call it before any bean
     * is created.
     */
    public void trackBoundProperties(ConfigurableApplicationContext context) {
        BeanReadRecorder reads =
                new BeanReadRecorder(context.getBeanFactory(), new UnresolvedPlaceholderLogger(context)::check);
        context.getBeanFactory().addBeanPostProcessor(reads);
        recorder = reads;
        OutdatedProperties outdated = new OutdatedProperties(context, source.registry(), reads);
        context.addApplicationListener(outdated);
        outdatedProperties = outdated;
    }

    OutdatedProperties outdatedProperties() {
        return requireNonNull(outdatedProperties);
    }

    /**
     * Boot's binder reads a prefix, such as {@code discovered.NAME}, before it lists the keys under it. Such a read has no
     * value, but it updates the cache, so the binder sees a change even if the change's listeners have not run yet.
     */
    @Override
    public @Nullable Object getProperty(String key) {
        if (key.equals(ROOT)) {
            source.awaitFirstLookups();
            source.registry().services().forEach(this::currentProperties);
            return null;
        }
        if (!key.startsWith(PropertyValues.PREFIX)) {
            return null;
        }
        source.awaitFirstLookups();
        int dot = key.indexOf('.', PropertyValues.PREFIX.length());
        ManagedService service =
                source.registry().find(key.substring(PropertyValues.PREFIX.length(), dot < 0 ? key.length() : dot));
        if (service == null) {
            return null;
        }
        ServiceProperties properties = currentProperties(service);
        if (dot < 0) {
            return null;
        }
        String relativeKey = key.substring(dot + 1);
        String value = properties.values().get(relativeKey);
        BeanReadRecorder reads = recorder;
        if (reads != null) {
            reads.record(service.name(), relativeKey, properties.endpoints(), value != null);
        }
        return value;
    }

    @Override
    public boolean containsProperty(String key) {
        return getProperty(key) != null;
    }

    /**
     * Boot calls this for every key that no property source has, and compares the result with the previous one. Returning
     * the same array until the names change makes such a read independent of the number of services.
     */
    @Override
    public String[] getPropertyNames() {
        // Boot may cache the names indefinitely, so they must be complete the first time.
        source.firstLookups.await();
        long version = source.endpointsVersion.get();
        CachedNames cached = cachedNames;
        if (cached == null || cached.version() != version) {
            List<String> names = new ArrayList<>();
            for (ManagedService service : source.registry().services()) {
                for (String key : currentProperties(service).values().keySet()) {
                    names.add(PropertyValues.PREFIX + service.name() + "." + key);
                }
            }
            String[] current = names.toArray(new String[0]);
            // Boot keeps its old array if a new one is equal, and would then compare the two name by name on each call.
            if (cached != null && Arrays.equals(cached.names(), current)) {
                current = cached.names();
            }
            cached = new CachedNames(version, current);
            cachedNames = cached;
        }
        return cached.names();
    }

    private ServiceProperties currentProperties(ManagedService service) {
        if (source.registry().isMissing(service)) {
            return new ServiceProperties(List.of(), Map.of());
        }
        ServiceStatus status = service.service().status();
        ServiceProperties properties = byService.get(service.name());
        if (properties == null || !properties.endpoints().equals(status.endpoints())) {
            properties = new ServiceProperties(status.endpoints(), PropertyValues.of(status.endpoints(), status.uri()));
            byService.put(service.name(), properties);
            source.endpointsVersion.incrementAndGet();
        }
        return properties;
    }
}
