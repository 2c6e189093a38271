package io.github.dnsdiscovery.spring.internal.routing;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import io.github.dnsdiscovery.DiscoveredEndpoint;
import io.github.dnsdiscovery.DiscoveredService;
import java.net.Inet6Address;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.UnknownHostException;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.regex.Pattern;
import org.springframework.util.ConcurrentLruCache;

/**
 * The addresses to dial for an endpoint, each labelled with the name that TLS must check. A host name goes to the JVM's
 * resolver, as it would in the client, but its last addresses outlive a DNS outage.
 */
public final class EndpointAddresses {
    private static final int MOST_NAMES = 4096;
    private static final long PATIENCE_MILLIS = 250;
    private static final Pattern IPV4 = Pattern.compile("\\d{1,3}(\\.\\d{1,3}){3}");

    /** The JVM's, but for tests. */
    interface Resolver {
        InetAddress[] resolve(String host) throws UnknownHostException;
    }

    /** Shared as the JVM's own cache is, so that a client that starts afresh in an outage still has them. */
    public static final EndpointAddresses OF_JVM = new EndpointAddresses(InetAddress::getAllByName);

    private final Resolver resolver;
    private final ConcurrentLruCache<String, Host> hosts = new ConcurrentLruCache<>(MOST_NAMES, Host::new);

    EndpointAddresses(Resolver resolver) {
        this.resolver = resolver;
    }

    /** Never blocks or fails. The list is empty if the name has never been resolved. */
    public CompletableFuture<List<InetSocketAddress>> of(DiscoveredService service, DiscoveredEndpoint endpoint) {
        String host = endpoint.host();
        CompletableFuture<List<InetAddress>> addresses =
                host.indexOf(':') >= 0 || IPV4.matcher(host).matches()
                        ? CompletableFuture.completedFuture(labelled(host, ServiceHosts.tlsName(service, endpoint)))
                        : hosts.get(host).addresses();
        return addresses.thenApply(all -> all.stream()
                .map(address -> new InetSocketAddress(address, endpoint.port()))
                .toList());
    }

    /** Blocks. The address is unresolved if there is none. */
    public InetSocketAddress first(DiscoveredService service, DiscoveredEndpoint endpoint) {
        List<InetSocketAddress> all = of(service, endpoint).join();
        return all.isEmpty() ? InetSocketAddress.createUnresolved(endpoint.host(), endpoint.port()) : all.get(0);
    }

    @SuppressWarnings("AddressSelection") // A literal has one address.
    private static List<InetAddress> labelled(String literal, String name) {
        try {
            InetAddress address = InetAddress.getByName(literal);
            return List.of(
                    address instanceof Inet6Address scoped && scoped.getScopeId() != 0
                            ? Inet6Address.getByAddress(name, address.getAddress(), scoped.getScopeId())
                            : InetAddress.getByAddress(name, address.getAddress()));
        } catch (UnknownHostException noSuchInterface) {
            return List.of();
        }
    }

    private final class Host {
        private final String name;
        private volatile List<InetAddress> last = List.of();
        private CompletableFuture<List<InetAddress>> lookup = CompletableFuture.completedFuture(List.of());

        private CompletableFuture<List<InetAddress>> prompt = lookup;

        Host(String name) {
            this.name = name;
        }

        synchronized CompletableFuture<List<InetAddress>> addresses() {
            List<InetAddress> known = last;
            if (lookup.isDone()) {
                lookup = CompletableFuture.supplyAsync(this::resolve, step -> Background.run("resolver", step));
                // Once for each lookup, or every connection of an outage would wait.
                prompt = known.isEmpty()
                        ? lookup
                        : lookup.copy().completeOnTimeout(known, PATIENCE_MILLIS, MILLISECONDS);
            }
            return prompt;
        }

        private List<InetAddress> resolve() {
            try {
                last = List.of(resolver.resolve(name));
            } catch (UnknownHostException | RuntimeException outage) {
                // The JVM does not tell a denial from a timeout, and the service still lists the name.
            }
            return last;
        }
    }
}
