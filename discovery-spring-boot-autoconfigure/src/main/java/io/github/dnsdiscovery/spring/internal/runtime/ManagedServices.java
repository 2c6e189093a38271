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

/** The services of one application context, with the details that only the starter's own code needs. */
public final class ManagedServices {
    private final Map<String, ManagedService> byName = new TreeMap<>();
    private final Map<String, ManagedService> byUniformName = new HashMap<>();
    private final Set<String> optional;
    private final Set<String> fromVariables;
    private volatile Map<String, StartupFailure> deferredFailures = Map.of();

    ManagedServices(List<ManagedService> services, Set<String> optional, List<String> fromVariables) {
        this.fromVariables = Set.copyOf(fromVariables);
        for (ManagedService service : services) {
            byName.put(service.name(), service);
            byUniformName.put(ServiceDeclarations.uniform(service.name()), service);
        }
        this.optional = Set.copyOf(optional);
    }

    /** Finds a service by its name, ignoring case, dashes and underscores. */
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

    /**
     * Returns the declared name of the service that {@link #find} gives, if only environment variables declare that
     * service.
     */
    public Optional<String> fromVariables(String name) {
        return Optional.ofNullable(fromVariables.isEmpty() ? null : find(name))
                .map(ManagedService::name)
                .filter(fromVariables::contains);
    }

    public boolean anyFromVariables() {
        return !fromVariables.isEmpty();
    }

    /**
     * Records, by name, why required services were not found at the start-up of a test. {@link #checkUsable} reports
     * such a failure when the service is injected.
     */
    void deferFailures(Map<String, StartupFailure> problems) {
        deferredFailures = Map.copyOf(problems);
    }

    /** Returns whether the service has a deferred failure, and still has no endpoints. */
    boolean isMissing(ManagedService service) {
        return deferredFailures.containsKey(service.name())
                && service.service().endpoints().isEmpty();
    }

    /** Throws the deferred start-up failure if the service is still missing. */
    void checkUsable(ManagedService service) {
        StartupFailure failure = deferredFailures.get(service.name());
        if (failure != null && isMissing(service)) {
            throw failure;
        }
    }
}
