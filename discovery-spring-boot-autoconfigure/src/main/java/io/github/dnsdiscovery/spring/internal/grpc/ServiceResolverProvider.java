package io.github.dnsdiscovery.spring.internal.grpc;

import io.github.dnsdiscovery.DiscoveredService;
import io.github.dnsdiscovery.DiscoveryException;
import io.github.dnsdiscovery.spring.DiscoveredServices;
import io.github.dnsdiscovery.spring.internal.routing.NonHttpServices;
import io.grpc.NameResolver;
import io.grpc.NameResolverProvider;
import java.net.URI;
import org.jspecify.annotations.Nullable;

/**
 * Provides the resolver for targets of the form {@code discovered:///NAME}. gRPC's registry serves the whole JVM, so
 * each channel passes the services of its own application context as an argument.
 */
final class ServiceResolverProvider extends NameResolverProvider {
    static final String SCHEME = "discovered";
    static final NameResolver.Args.Key<DiscoveredServices> SERVICES =
            NameResolver.Args.Key.create("discovered services");

    @Override
    public @Nullable NameResolver newNameResolver(URI target, NameResolver.Args args) {
        if (!SCHEME.equalsIgnoreCase(target.getScheme())) {
            return null;
        }
        String path = target.getPath();
        if (target.getAuthority() != null || path == null || !path.matches("/[\\w-]+")) {
            throw new DiscoveryException(
                    "Cannot create a gRPC channel, because its target is malformed. Write the target as discovered:///NAME, with three slashes and no port.");
        }
        DiscoveredServices services = args.getArg(SERVICES);
        if (services == null) {
            throw new DiscoveryException("Cannot create a gRPC channel for " + target
                    + ". Create the channel with Spring's GrpcChannelFactory, and declare the service as discovery.services."
                    + path.substring(1) + ".uri.");
        }
        DiscoveredService service = services.get(path.substring(1));
        NonHttpServices.claim(service);
        return new ServiceResolver(service, args);
    }

    @Override
    public String getDefaultScheme() {
        return SCHEME;
    }

    @Override
    protected boolean isAvailable() {
        return true;
    }

    /**
     * Returns the lowest priority, because gRPC gives every target without a scheme to the provider with the highest.
     */
    @Override
    protected int priority() {
        return 0;
    }
}
