package io.github.dnsdiscovery.spring.internal.http.call;

import static java.util.Objects.requireNonNullElse;

import io.github.dnsdiscovery.DiscoveredService;
import io.github.dnsdiscovery.spring.internal.routing.ServiceHosts;
import io.micrometer.observation.Observation;
import io.micrometer.observation.ObservationRegistry;
import java.net.URI;
import org.jspecify.annotations.Nullable;
import org.springframework.http.client.observation.ClientRequestObservationContext;

/**
 * Finds the observation of the request that a {@code RestClient} or {@code RestTemplate} is sending on this thread. Neither
 * passes its observation to the request factory, but both keep its scope open.
 */
final class BlockingObservations {

    /** All of Micrometer's registries share one scope for each thread, so this one sees those of the application's. */
    private static final ObservationRegistry SCOPES = ObservationRegistry.create();

    private BlockingObservations() {}

    /**
     * Returns null if the request is not observed. The current observation may then be that of another request, whose
     * interceptor or response handler is making this one.
     */
    static @Nullable Observation ofCurrentRequestTo(DiscoveredService service) {
        Observation observation = SCOPES.getCurrentObservation();
        if (observation != null
                && observation.getContext() instanceof ClientRequestObservationContext context
                && context.getResponse() == null
                && context.getCarrier() != null
                && isFor(service, context.getCarrier().getURI())) {
            return observation;
        }
        return null;
    }

    private static boolean isFor(DiscoveredService service, URI uri) {
        String host = ServiceMatcher.hostIn(requireNonNullElse(uri.getRawAuthority(), ""));
        String name = requireNonNullElse(ServiceHosts.nameIn(host), host);
        return withoutSeparators(name).equalsIgnoreCase(withoutSeparators(service.name()));
    }

    private static String withoutSeparators(String name) {
        return name.replace("-", "").replace("_", "");
    }
}
