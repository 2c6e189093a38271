package io.github.dnsdiscovery.explain;

import io.github.dnsdiscovery.DiscoveredEndpoint;
import io.github.dnsdiscovery.DiscoveredService;
import io.github.dnsdiscovery.Rejection;
import io.github.dnsdiscovery.ServiceStatus;
import io.github.dnsdiscovery.internal.spi.ClientRouter;
import io.github.dnsdiscovery.internal.starter.LookupTrace;
import io.github.dnsdiscovery.internal.starter.ManagedService;
import io.github.dnsdiscovery.internal.starter.ManagedService.Query;
import io.github.dnsdiscovery.internal.starter.SafeText;
import java.io.IOException;
import java.io.PrintStream;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The result of looking up one URI and connecting to its endpoints. Its components are the fields of the JSON output. */
record Report(
        String uri,
        List<Query> queries,
        List<Rejection> rejected,
        List<Endpoint> endpoints,
        @Nullable String error) {
    private static final int MAX_CONCURRENT_CONNECTS = 256;
    private static final int CONNECT_TIMEOUT_MILLIS = 2000;

    record Endpoint(String uri, int priority, int weight, List<Address> addresses) {}

    record Address(String address, boolean fromSrvAnswer, String connection) {}

    static Report of(ManagedService managed) {
        managed.start();
        DiscoveredService service = managed.service();
        ServiceStatus status =
                service.ready().exceptionally(none -> service.status()).join();

        List<Query> own = managed.queries();
        ExecutorService threads = Executors.newFixedThreadPool(MAX_CONCURRENT_CONNECTS);
        List<CompletableFuture<Endpoint>> tries = status.endpoints().stream()
                .map(endpoint -> CompletableFuture.supplyAsync(() -> tryConnecting(endpoint, managed), threads))
                .toList();
        threads.shutdown();
        List<Endpoint> endpoints = tries.stream().map(CompletableFuture::join).toList();
        return new Report(
                SafeText.printable(SafeText.masked(managed.spec().uri())),
                withAddresses(own, managed.queries()),
                service.status().rejected(),
                endpoints,
                status.lastError().orElse(null));
    }

    /**
     * Adds the later address queries to those of the first lookup. Resolving the addresses may have repeated a part of
     * that lookup, and such repetitions are left out.
     */
    private static List<Query> withAddresses(List<Query> own, List<Query> later) {
        Set<String> asked = own.stream().map(Query::question).collect(Collectors.toSet());
        return Stream.concat(own.stream(), later.stream().filter(query -> !asked.contains(query.question())))
                .toList();
    }

    /** Connects directly, because the router has only one route for several endpoints that share an address. */
    private static Endpoint tryConnecting(DiscoveredEndpoint endpoint, ManagedService managed) {
        List<InetAddress> additional =
                managed.additionalAddresses(endpoint.host()).join();
        List<Address> addresses = ClientRouter.of(managed.service())
                .announcedHosts()
                .addressesOf(endpoint.host())
                .exceptionally(noAddress -> List.of())
                .join()
                .stream()
                .map(address -> new Address(
                        address.getHostAddress(), additional.contains(address), tryConnecting(endpoint, address)))
                .toList();
        if (addresses.isEmpty()) {
            addresses = List.of(new Address("", false, "has no address"));
        }
        return new Endpoint(
                SafeText.masked(endpoint.uri().toString()), endpoint.priority(), endpoint.weight(), addresses);
    }

    private static String tryConnecting(DiscoveredEndpoint endpoint, InetAddress target) {
        if (endpoint.uri().getScheme().equals("udp")) {
            return "not tried, since it is UDP";
        }
        try (Socket socket = new Socket()) {
            socket.connect(new InetSocketAddress(target, endpoint.port()), CONNECT_TIMEOUT_MILLIS);
            return "takes a connection";
        } catch (IOException e) {
            return "takes no connection: " + e.getMessage();
        }
    }

    void print(PrintStream out) {
        out.println(uri);
        LookupTrace.lines(queries, rejected).forEach(out::println);
        out.println(endpoints.isEmpty() ? "No endpoint" : "Endpoints");
        for (Endpoint endpoint : endpoints) {
            out.println("  " + endpoint.uri() + ", priority " + endpoint.priority() + ", weight " + endpoint.weight());
            for (Address address : endpoint.addresses()) {
                out.println("    " + (address.address() + " " + address.connection()).strip()
                        + (address.fromSrvAnswer() ? " (the address came with the SRV answer)" : ""));
            }
        }
        if (error != null) {
            out.println("  " + error);
        }
    }
}
