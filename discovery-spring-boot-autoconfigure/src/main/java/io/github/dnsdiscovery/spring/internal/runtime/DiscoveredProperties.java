package io.github.dnsdiscovery.spring.internal.runtime;

import io.github.dnsdiscovery.DiscoveredEndpoint;
import io.github.dnsdiscovery.ServiceStatus;
import io.github.dnsdiscovery.internal.starter.ManagedService;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;
import org.springframework.core.env.EnumerablePropertySource;

/** The live property source. Its first reader waits for the first lookups, and no later one waits for DNS. */
public final class DiscoveredProperties extends EnumerablePropertySource<DiscoveryRuntime> {

    public static final String NAME = "discoveredEndpoints";

    private static final String ROOT = "discovered";

    private final Map<String, Spelling> spellings = new ConcurrentHashMap<>();

    public DiscoveredProperties(DiscoveryRuntime runtime) {
        super(NAME, runtime);
    }

    @Override
    public @Nullable Object getProperty(String key) {
        if (!key.startsWith(PropertyValues.PREFIX) && !key.equals(ROOT)) {
            return null;
        }
        source.awaitFirstLookups();
        int dot = key.indexOf('.', PropertyValues.PREFIX.length());
        ManagedService service =
                dot < 0 ? null : source.registry().find(key.substring(PropertyValues.PREFIX.length(), dot));
        return service == null || source.registry().isMissing(service)
                ? null
                : spelling(service).values.get(key.substring(dot + 1));
    }

    @Override
    public boolean containsProperty(String key) {
        return getProperty(key) != null;
    }

    @Override
    public String[] getPropertyNames() {
        // Boot lists them for any key that it misses, and may keep the list for good.
        source.firstLookups.await();
        List<String> names = new ArrayList<>();
        for (ManagedService service : source.registry().services()) {
            names.addAll(source.registry().isMissing(service) ? List.of() : spelling(service).names);
        }
        return names.toArray(new String[0]);
    }

    /** The names are listed so often that they are worked out once per change. */
    private Spelling spelling(ManagedService service) {
        ServiceStatus status = service.service().status();
        Spelling known = spellings.get(service.name());
        if (known == null || !known.endpoints.equals(status.endpoints())) {
            known = new Spelling(service.name(), status);
            spellings.put(service.name(), known);
        }
        return known;
    }

    private static final class Spelling {
        final List<DiscoveredEndpoint> endpoints;
        final Map<String, String> values;
        final List<String> names;

        Spelling(String service, ServiceStatus status) {
            endpoints = status.endpoints();
            values = PropertyValues.of(endpoints, status.uri());
            names = values.keySet().stream()
                    .map(key -> PropertyValues.PREFIX + service + "." + key)
                    .toList();
        }
    }
}
