package io.github.dnsdiscovery.samples.explain;

import io.github.dnsdiscovery.DiscoveredEndpoint;
import io.github.dnsdiscovery.DiscoveredService;
import io.github.dnsdiscovery.Rejection;
import io.github.dnsdiscovery.ServiceStatus;
import io.github.dnsdiscovery.internal.starter.ManagedService;
import io.github.dnsdiscovery.internal.starter.ManagedService.Query;
import io.github.dnsdiscovery.internal.starter.SafeText;
import java.io.IOException;
import java.io.PrintStream;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.net.UnknownHostException;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** All that is known of one lookup. */
record Report(
        String uri,
        List<Query> queries,
        List<Rejection> rejected,
        List<Endpoint> endpoints,
        @Nullable String error) {
    private static final int MOST_AT_ONCE = 256;
    private static final int CONNECT_MILLIS = 2000;

    record Endpoint(String uri, int priority, int weight, List<Address> addresses) {}

    record Address(String address, String connection) {}

    static Report of(ManagedService managed) {
        managed.start();
        DiscoveredService service = managed.service();
        ServiceStatus status =
                service.ready().exceptionally(none -> service.status()).join();

        List<Query> own = managed.queries();
        ExecutorService threads = Executors.newFixedThreadPool(MOST_AT_ONCE);
        List<CompletableFuture<Endpoint>> tries = status.endpoints().stream()
                .map(endpoint -> CompletableFuture.supplyAsync(() -> tryOut(endpoint, managed), threads))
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

    /** Waiting for the addresses may have repeated the service's own lookup, and only in part. */
    private static List<Query> withAddresses(List<Query> own, List<Query> later) {
        Set<String> asked = own.stream().map(Query::question).collect(Collectors.toSet());
        return Stream.concat(own.stream(), later.stream().filter(query -> !asked.contains(query.question())))
                .toList();
    }

    /** Not through the router, which has one route for endpoints that share an address. */
    private static Endpoint tryOut(DiscoveredEndpoint endpoint, ManagedService managed) {
        List<Address> addresses;
        try {
            addresses = managed.addressesOf(endpoint.host()).stream()
                    .map(address -> tryOut(endpoint, address))
                    .toList();
        } catch (UnknownHostException e) {
            addresses = List.of(new Address("", "has no address"));
        }
        return new Endpoint(
                SafeText.masked(endpoint.uri().toString()), endpoint.priority(), endpoint.weight(), addresses);
    }

    private static Address tryOut(DiscoveredEndpoint endpoint, InetAddress target) {
        String address = target.getHostAddress();
        if (endpoint.uri().getScheme().equals("udp")) {
            return new Address(address, "not tried, since it is UDP");
        }
        try (Socket socket = new Socket()) {
            socket.connect(new InetSocketAddress(target, endpoint.port()), CONNECT_MILLIS);
            return new Address(address, "takes a connection");
        } catch (IOException e) {
            return new Address(address, "takes no connection: " + e.getMessage());
        }
    }

    void print(PrintStream out) {
        out.println(uri);
        out.println("Queries");
        Set<Query> shown = new HashSet<>();
        queries.forEach(query -> print(query, "  ", shown, out));
        if (!rejected.isEmpty()) {
            out.println("Rejected");
            rejected.forEach(rejection -> out.println("  " + rejection));
        }
        out.println(endpoints.isEmpty() ? "No endpoint" : "Endpoints");
        for (Endpoint endpoint : endpoints) {
            out.println("  " + endpoint.uri() + ", priority " + endpoint.priority() + ", weight " + endpoint.weight());
            endpoint.addresses()
                    .forEach(address -> out.println("    " + (address.address() + " " + address.connection()).strip()));
        }
        if (error != null) {
            out.println("  " + error);
        }
    }

    /** A query goes beneath the record that led to it. */
    private void print(Query query, String indent, Set<Query> shown, PrintStream out) {
        if (!shown.add(query)) {
            return;
        }
        out.println(indent + query.question() + ": " + query.outcome()
                + (query.server().isEmpty() ? "" : " from " + query.server())
                + (query.transport().isEmpty() ? "" : " over " + query.transport()) + ", " + Math.round(query.millis())
                + " ms");
        for (String record : query.records()) {
            out.println(indent + "  " + record);
            queries.stream()
                    .filter(next -> record.endsWith(next.question().replaceFirst("^\\S+", "") + "."))
                    .forEach(next -> print(next, indent + "    ", shown, out));
        }
    }
}
