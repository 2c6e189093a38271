package io.github.dnsdiscovery.spring.internal.grpc;

import static java.util.Objects.requireNonNull;

import io.github.dnsdiscovery.DiscoveredEndpoint;
import io.github.dnsdiscovery.DiscoveredService;
import io.github.dnsdiscovery.EndpointChange;
import io.github.dnsdiscovery.spring.internal.routing.EndpointAddresses;
import io.github.dnsdiscovery.spring.internal.routing.ServiceHosts;
import io.grpc.Attributes;
import io.grpc.EquivalentAddressGroup;
import io.grpc.NameResolver;
import io.grpc.StatusOr;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.SocketAddress;
import java.net.UnknownHostException;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Gives a channel the selectable endpoints of a service, at once on each change. Its state is on the channel's synchronization context. */
final class ServiceResolver extends NameResolver {
    static final Attributes.Key<DiscoveredService> SERVICE = Attributes.Key.create("discovered service");
    static final Attributes.Key<DiscoveredEndpoint> ENDPOINT = Attributes.Key.create("discovered endpoint");

    private final DiscoveredService service;
    private final Args args;

    private final Consumer<EndpointChange> onChange;
    private @Nullable Listener2 listener;
    private long latest;

    ServiceResolver(DiscoveredService service, Args args) {
        this.service = service;
        this.args = args;
        this.onChange = change -> args.getSynchronizationContext().execute(this::refresh);
    }

    /** Each endpoint overrides it, for TLS and in its requests. */
    @Override
    public String getServiceAuthority() {
        return service.name() + ".discovered";
    }

    @Override
    public void start(Listener2 given) {
        listener = given;
        service.addSelectionListener(onChange);
        refresh();
    }

    /** Only the endpoints' host names are resolved again; the service keeps its own schedule. */
    @Override
    @SuppressWarnings("FutureReturnValueIgnored")
    public void refresh() {
        long current = ++latest;
        List<DiscoveredEndpoint> endpoints = service.selectable();
        List<CompletableFuture<List<EquivalentAddressGroup>>> groups =
                endpoints.stream().map(this::groupOf).toList();
        CompletableFuture.allOf(groups.toArray(CompletableFuture<?>[]::new))
                .thenRun(() -> args.getSynchronizationContext().execute(() -> {
                    List<EquivalentAddressGroup> found = groups.stream()
                            .flatMap(group -> group.join().stream())
                            .toList();
                    // If all have just been ejected, calls wait for the next priority and do not fail.
                    if (listener != null
                            && current == latest
                            && (!found.isEmpty() || endpoints.equals(service.selectable()))) {
                        listener.onResult2(ResolutionResult.newBuilder()
                                .setAddressesOrError(StatusOr.fromValue(found))
                                .setAttributes(Attributes.newBuilder()
                                        .set(SERVICE, service)
                                        .build())
                                .build());
                    }
                }));
    }

    /** Gives no group for an endpoint that has no address. */
    private CompletableFuture<List<EquivalentAddressGroup>> groupOf(DiscoveredEndpoint endpoint) {
        String name = ServiceHosts.tlsName(service, endpoint);
        Attributes attributes = Attributes.newBuilder()
                .set(ENDPOINT, endpoint)
                .set(EquivalentAddressGroup.ATTR_AUTHORITY_OVERRIDE, ServiceHosts.inUri(name) + ":" + endpoint.port())
                .build();
        return EndpointAddresses.OF_JVM
                .of(service, endpoint)
                .thenApplyAsync(
                        found -> {
                            try {
                                // The JVM's proxy settings count, as they do for gRPC's own resolver.
                                SocketAddress proxied = args.getProxyDetector()
                                        .proxyFor(
                                                found.isEmpty()
                                                        ? InetSocketAddress.createUnresolved(name, endpoint.port())
                                                        : found.get(0));
                                if (proxied == null && found.isEmpty()) {
                                    throw new UnknownHostException(name);
                                }
                                return List.of(new EquivalentAddressGroup(
                                        proxied != null ? List.of(proxied) : List.<SocketAddress>copyOf(found),
                                        attributes));
                            } catch (IOException | RuntimeException e) {
                                service.eject(endpoint, e);
                                return List.of();
                            }
                        },
                        requireNonNull(args.getOffloadExecutor()));
    }

    @Override
    public void shutdown() {
        listener = null;
        service.removeListener(onChange);
    }
}
