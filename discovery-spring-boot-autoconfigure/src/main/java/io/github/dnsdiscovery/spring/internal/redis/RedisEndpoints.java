package io.github.dnsdiscovery.spring.internal.redis;

import io.github.dnsdiscovery.DiscoveredEndpoint;
import io.github.dnsdiscovery.DiscoveredService;
import io.github.dnsdiscovery.spring.DiscoveredServices;
import io.github.dnsdiscovery.spring.internal.routing.EndpointAddresses;
import io.github.dnsdiscovery.spring.internal.routing.Moves;
import io.github.dnsdiscovery.spring.internal.routing.ServiceHosts;
import io.github.dnsdiscovery.spring.internal.routing.TcpProbe;
import io.lettuce.core.RedisURI;
import io.lettuce.core.resource.SocketAddressResolver;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.SocketAddress;
import java.time.Duration;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/** Gives Lettuce an address for {@code NAME.discovered} at each connect and reconnect, and remembers whose it was. */
final class RedisEndpoints extends SocketAddressResolver {
    private static final int MOST_ORIGINS = 1000;

    record Origin(DiscoveredService service, DiscoveredEndpoint endpoint) {}

    private final DiscoveredServices services;
    private final SocketAddressResolver applications;
    private final Duration probeTimeout;

    /** By name and address, since a replica that Lettuce found by itself can have an endpoint's address. */
    private final Map<String, Origin> origins = new ConcurrentHashMap<>();

    RedisEndpoints(DiscoveredServices services, SocketAddressResolver applications, Duration connectTimeout) {
        this.services = services;
        this.applications = applications;
        this.probeTimeout = Collections.min(List.of(connectTimeout, TcpProbe.TIMEOUT));
    }

    @Override
    public SocketAddress resolve(RedisURI uri) {
        DiscoveredService service = uri.getHost() == null ? null : ServiceHosts.named(uri.getHost(), services);
        if (service == null) {
            return applications.resolve(uri);
        }
        Set<String> tried = new HashSet<>();
        while (true) {
            DiscoveredEndpoint endpoint = service.select();
            InetSocketAddress address = addressOf(service, endpoint);
            // Lettuce tries one address and does not say how it went, so a dead one is found before it is given out.
            boolean lastChoice = service.endpoints().size() == 1 || !tried.add(endpoint.hostAndPort());
            IOException failure = lastChoice ? null : TcpProbe.failureOf(address, probeTimeout);
            if (failure == null) {
                remember(address, new Origin(service, endpoint));
                return address;
            }
            service.eject(endpoint, failure);
        }
    }

    /** A resolver of the application's own may map the endpoint elsewhere, as behind NAT. */
    private InetSocketAddress addressOf(DiscoveredService service, DiscoveredEndpoint endpoint) {
        InetSocketAddress own = EndpointAddresses.OF_JVM.first(service, endpoint);
        if (applications.getClass() == SocketAddressResolver.class
                || !(applications.resolve(RedisURI.create(endpoint.host(), endpoint.port()))
                        instanceof InetSocketAddress mapped)
                || mapped.equals(own)
                || mapped.equals(InetSocketAddress.createUnresolved(endpoint.host(), endpoint.port()))) {
            return own;
        }
        return mapped.isUnresolved() ? new InetSocketAddress(mapped.getHostString(), mapped.getPort()) : mapped;
    }

    private void remember(InetSocketAddress address, Origin origin) {
        if (origins.size() > MOST_ORIGINS) {
            origins.values().removeIf(old -> !Moves.isAmong(old.service().endpoints(), old.endpoint()));
        }
        origins.put(address.toString(), origin);
    }

    /** Returns null for an address that is no service's, such as that of the master which the Sentinels named. */
    @Nullable
    Origin originOf(SocketAddress address) {
        Origin origin = origins.get(address.toString());
        // Netty's resolver may have found a name that the JVM's did not.
        return origin == null && address instanceof InetSocketAddress found
                ? origins.get(InetSocketAddress.createUnresolved(found.getHostString(), found.getPort())
                        .toString())
                : origin;
    }
}
