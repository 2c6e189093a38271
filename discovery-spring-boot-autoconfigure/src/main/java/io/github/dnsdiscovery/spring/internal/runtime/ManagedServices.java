package io.github.dnsdiscovery.spring.internal.runtime;

import io.github.dnsdiscovery.internal.starter.ManagedService;
import io.github.dnsdiscovery.spring.internal.config.ServiceDeclarations;
import io.github.dnsdiscovery.spring.internal.config.StartupFailure;
import java.util.Collection;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** The services of one application context, as the starter itself sees them. */
public final class ManagedServices {
    private final Map<String, ManagedService> byName = new TreeMap<>();
    private final Map<String, ManagedService> byUniformName = new HashMap<>();
    private final Set<String> optional;
    private final Set<String> fromVariables;
    private volatile Map<String, String> undiscovered = Map.of();

    ManagedServices(List<ManagedService> services, Set<String> optional, List<String> fromVariables) {
        this.fromVariables = Set.copyOf(fromVariables);
        for (ManagedService service : services) {
            byName.put(service.name(), service);
            byUniformName.put(ServiceDeclarations.uniform(service.name()), service);
        }
        this.optional = Set.copyOf(optional);
    }

    public @Nullable ManagedService find(String name) {
        return byUniformName.get(ServiceDeclarations.uniform(name));
    }

    public Set<String> names() {
        return Collections.unmodifiableSet(byName.keySet());
    }

    public Collection<ManagedService> services() {
        return Collections.unmodifiableCollection(byName.values());
    }

    public boolean isOptional(ManagedService service) {
        return optional.contains(service.name());
    }

    /** The name of a service that only variables declare, given in any case and with any dashes. */
    public Optional<String> fromVariables(String written) {
        return Optional.ofNullable(fromVariables.isEmpty() ? null : find(written))
                .map(ManagedService::name)
                .filter(fromVariables::contains);
    }

    public boolean anyFromVariables() {
        return !fromVariables.isEmpty();
    }

    /** Takes the reasons of the required services that start-up did not find, by name. */
    void failOnUse(Map<String, String> problems) {
        undiscovered = Map.copyOf(problems);
    }

    boolean isMissing(ManagedService service) {
        return undiscovered.containsKey(service.name())
                && service.service().endpoints().isEmpty();
    }

    /** Throws what start-up has put off. */
    void checkUsable(ManagedService service) {
        if (isMissing(service)) {
            throw StartupFailure.ofLookups(List.of(undiscovered.getOrDefault(service.name(), "")), service.name());
        }
    }
}
