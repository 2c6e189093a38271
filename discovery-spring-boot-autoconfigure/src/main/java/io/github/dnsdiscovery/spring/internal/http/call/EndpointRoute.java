package io.github.dnsdiscovery.spring.internal.http.call;

import io.github.dnsdiscovery.DiscoveredEndpoint;
import io.github.dnsdiscovery.DiscoveredService;
import io.github.dnsdiscovery.DiscoveryException;
import io.github.dnsdiscovery.Lease;
import io.github.dnsdiscovery.Route;
import java.io.IOException;
import java.net.ConnectException;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.net.SocketAddress;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;

/** Serves a service that has no router, such as a test's mock. The JVM resolves its hosts. */
public record EndpointRoute(DiscoveredService service, DiscoveredEndpoint endpoint, List<String> tried)
        implements Route {
    private static final int PROBE_MILLIS = 1000;

    static CompletableFuture<Route> first(DiscoveredService service) {
        try {
            return CompletableFuture.completedFuture(new EndpointRoute(service, service.select(), List.of()));
        } catch (DiscoveryException e) {
            return CompletableFuture.failedFuture(new ConnectException(e.getMessage()));
        }
    }

    @Override
    public CompletableFuture<Route> next() {
        List<String> spent =
                Stream.concat(tried.stream(), Stream.of(endpoint.hostAndPort())).toList();
        return service.failoverOrder().stream()
                .filter(other -> !spent.contains(other.hostAndPort()))
                .findFirst()
                .map(other -> CompletableFuture.<Route>completedFuture(new EndpointRoute(service, other, spent)))
                .orElseGet(() -> CompletableFuture.failedFuture(new ConnectException(
                        "No endpoint of service " + service.name() + " takes a connection; tried " + spent)));
    }

    @Override
    public InetSocketAddress address() {
        return InetSocketAddress.createUnresolved(endpoint.host(), endpoint.port());
    }

    @Override
    public String serverName() {
        return endpoint.attributes().getOrDefault("hostname", endpoint.host());
    }

    @Override
    public Socket newSocket() {
        return new Socket() {
            @Override
            public void connect(SocketAddress ignored, int timeout) throws IOException {
                super.connect(new InetSocketAddress(endpoint.host(), endpoint.port()), timeout);
            }
        };
    }

    /** There is no core to make the probe. */
    @Override
    public CompletableFuture<Route> probe() {
        try (Socket socket = newSocket()) {
            socket.connect(address(), PROBE_MILLIS);
            return CompletableFuture.completedFuture(this);
        } catch (IOException e) {
            return CompletableFuture.failedFuture(e);
        }
    }

    @Override
    public void connectFailed(Throwable cause) {
        service.eject(endpoint, cause);
    }

    @Override
    public boolean isSelected() {
        return true;
    }

    @Override
    public boolean hasAlternative() {
        return false;
    }

    @Override
    public Optional<Route> retry() {
        return Optional.empty();
    }

    @Override
    public Lease lease(Runnable drain, Runnable abort) {
        throw new UnsupportedOperationException("A route without an address is not watched");
    }

    // There is nobody to hear these.

    @Override
    public void callFailed() {}

    @Override
    public void served() {}

    @Override
    public void unavailable() {}

    @Override
    public void wrongRole() {}
}
