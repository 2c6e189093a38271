package io.github.dnsdiscovery.spring.internal.runtime;

import io.github.dnsdiscovery.DiscoveredService;
import io.github.dnsdiscovery.DiscoveryException;
import io.github.dnsdiscovery.internal.refresh.WatchedService;
import io.github.dnsdiscovery.internal.text.Printable;
import io.github.dnsdiscovery.spring.DiscoveredServices;
import io.github.dnsdiscovery.spring.internal.config.Declarations;
import java.util.Collection;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** The services of one application context.  */
public final class Registry implements DiscoveredServices {

    private final Map<String, WatchedService> byName = new TreeMap<>();
    private final Map<String, WatchedService> byUniformName = new HashMap<>();
    private final Set<String> optional;

    Registry(List<WatchedService> services, Set<String> optional) {
        for (WatchedService service : services) {
            byName.put(service.name(), service);
            byUniformName.put(Declarations.uniform(service.name()), service);
        }
        this.optional = Set.copyOf(optional);
    }

    @Override
    public WatchedService get(String name) {
        WatchedService service = find(name);
        if (service == null) {
            throw new DiscoveryException(Printable.of("The service '" + name + "' is not declared: use one of "
                    + String.join(", ", byName.keySet()) + ", or set discovery.services." + name + ".uri."));
        }
        return service;
    }

    public @Nullable WatchedService find(String name) {
        return byUniformName.get(Declarations.uniform(name));
    }

    @Override
    public Map<String, DiscoveredService> all() {
        return Collections.unmodifiableMap(byName);
    }

    public Collection<WatchedService> services() {
        return Collections.unmodifiableCollection(byName.values());
    }

    public boolean isOptional(DiscoveredService service) {
        return optional.contains(service.name());
    }
}
