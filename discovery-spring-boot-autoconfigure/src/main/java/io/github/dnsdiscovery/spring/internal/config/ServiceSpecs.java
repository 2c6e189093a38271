package io.github.dnsdiscovery.spring.internal.config;

import io.github.dnsdiscovery.DiscoveryException;
import io.github.dnsdiscovery.DnsSettings;
import io.github.dnsdiscovery.ServiceSpec;
import io.github.dnsdiscovery.server.NameServer;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Turns bound settings into what the core takes. */
public final class ServiceSpecs {

    private ServiceSpecs() {}

    /** With an embedded server, the shared servers give way to it, so that a test never asks production's. */
    public static DnsSettings sharedDns(DiscoveryProperties properties, @Nullable NameServer embedded) {
        if (embedded == null) {
            return properties.dns().over(DnsSettings.defaults());
        }
        return properties
                .dns()
                .over(DnsSettings.defaults().withSearch(List.of()))
                .withServers(List.of(embedded.hostAndPort()));
    }

    public static ServiceSpec of(String name, DiscoveryProperties.Service service, DnsSettings sharedDns) {
        String uri = service.uri();
        if (uri == null || uri.isBlank()) {
            throw missingUri(name);
        }
        if (uri.contains("${")) {
            // Which one is not said, as it might be a piece of the password.
            throw new DiscoveryException(
                    "Invalid service " + name + ": its URI holds a ${...} placeholder that no property resolves."
                            + " Set that property, or percent-encode a literal { as %7B.");
        }
        ServiceSpec spec = ServiceSpec.of(name, uri)
                .withFallback(service.fallback())
                .withResolveAddresses(service.resolveAddresses())
                .withAllowedDomains(service.allowedDomains())
                .withDns(service.dns().over(sharedDns));
        spec = service.minRefresh() == null ? spec : spec.withMinRefresh(service.minRefresh());
        spec = service.maxRefresh() == null ? spec : spec.withMaxRefresh(service.maxRefresh());
        spec = service.maxStale() == null ? spec : spec.withMaxStale(service.maxStale());
        spec = service.maxStaleEmpty() == null ? spec : spec.withMaxStaleEmpty(service.maxStaleEmpty());
        spec = service.checkInterval() == null ? spec : spec.withCheckInterval(service.checkInterval());
        spec = service.removeAfter() == null ? spec : spec.withRemoveAfter(service.removeAfter());
        spec = service.ejectAfter() == null ? spec : spec.withEjectAfter(service.ejectAfter());
        spec = service.retry() == null ? spec : spec.withRetry(service.retry());
        spec = service.failoverAfter() == null ? spec : spec.withFailoverAfter(service.failoverAfter());
        spec = service.drainTimeout() == null ? spec : spec.withDrainTimeout(service.drainTimeout());
        String serverName = service.serverName();
        spec = serverName == null || serverName.isBlank() ? spec : spec.withServerName(serverName);
        return service.port() == null ? spec : spec.withPort(service.port());
    }

    public static DiscoveryException missingUri(String name) {
        return new DiscoveryException(
                "Invalid service " + name + ": it has no URI. Set discovery.services." + name + ".uri.");
    }
}
