package io.github.dnsdiscovery.internal.address;

import static java.util.Objects.requireNonNullElse;
import static java.util.concurrent.CompletableFuture.completedFuture;

import io.github.dnsdiscovery.DiscoveryException;
import io.github.dnsdiscovery.internal.dns.Addresses;
import io.github.dnsdiscovery.internal.refresh.RefreshContext;
import io.github.dnsdiscovery.internal.socket.Connector;
import io.github.dnsdiscovery.internal.spi.AnnouncedHosts;
import io.github.dnsdiscovery.internal.text.Printable;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;

/** Answers for the hosts that a service's servers announce, from the cache that also holds the addresses of its targets. */
public record AnnouncedHostResolver(AddressCache addresses, ReResolutionThrottle reResolution, RefreshContext context)
        implements AnnouncedHosts {

    @Override
    public void requestRescan() {
        reResolution.failed(List.of());
    }

    @Override
    public void requestReResolution(String host) {
        reResolution.failed(List.of(canonical(host)));
    }

    @Override
    public CompletableFuture<List<InetAddress>> addressesOf(String host) {
        String name = canonical(host);
        List<InetAddress> known = addresses.known(name);
        // The lookup is submitted even if the addresses are known, because that keeps the host in the cache.
        CompletableFuture<List<InetAddress>> lookup = context.futures().submit(() -> addresses.find(name), found -> {
            if (found.isEmpty()) {
                throw new DiscoveryException(
                        Printable.of(name + " has no address: " + addresses.explainNoAddress(name)));
            }
            return found;
        });
        return (known == null || known.isEmpty() ? lookup : completedFuture(known))
                .thenApply(found -> addresses.inDialOrder(name, found).stream()
                        .map(address -> Addresses.labelled(address, host))
                        .toList());
    }

    @Override
    public void retain(String host) {
        context.scheduler().execute(() -> addresses.retain(canonical(host)));
    }

    @Override
    public void release(String host) {
        context.scheduler().execute(() -> addresses.release(canonical(host)));
    }

    @Override
    public void connectFailed(String host) {
        addresses.connectFailed(canonical(host));
    }

    @Override
    public CompletableFuture<Boolean> isUnreachable(InetSocketAddress address) {
        return context.futures().submit(() -> tryConnection(address), Function.identity());
    }

    private CompletableFuture<Boolean> tryConnection(InetSocketAddress address) {
        CompletableFuture<Boolean> failed = new CompletableFuture<>();
        context.connector()
                .tryConnection(
                        address,
                        failure -> failed.complete(
                                failure.isPresent() && !(failure.get() instanceof Connector.NotAttempted)));
        return failed;
    }

    private static String canonical(String host) {
        return requireNonNullElse(Addresses.canonicalHost(host), host);
    }
}
