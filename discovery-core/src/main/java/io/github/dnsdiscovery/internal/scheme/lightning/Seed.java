package io.github.dnsdiscovery.internal.scheme.lightning;

import static java.util.concurrent.CompletableFuture.completedFuture;

import io.github.dnsdiscovery.DiscoveredEndpoint;
import io.github.dnsdiscovery.internal.bolt.Bolt10;
import io.github.dnsdiscovery.internal.bolt.NodeIds;
import io.github.dnsdiscovery.internal.dns.Addresses;
import io.github.dnsdiscovery.internal.dns.Answer;
import io.github.dnsdiscovery.internal.loop.Futures;
import io.github.dnsdiscovery.internal.scheme.Lookup;
import io.github.dnsdiscovery.internal.scheme.SearchList;
import io.github.dnsdiscovery.internal.scheme.SrvRecords;
import io.github.dnsdiscovery.internal.scheme.TargetAddresses;
import io.github.dnsdiscovery.internal.text.HostPort;
import java.net.InetAddress;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.xbill.DNS.Name;
import org.xbill.DNS.SRVRecord;
import org.xbill.DNS.Type;

/**
 * Queries one Lightning seed. It checks the conditions again, since seeds may ignore them. A bad answer is rejected and
 * does not fail the lookup.
 */
final class Seed {

    private final Name root;
    private final Conditions conditions;
    private final List<Name> names;

    Seed(Name root, Conditions conditions) {
        this.root = root;
        this.conditions = conditions;
        this.names = conditions.names(root);
    }

    CompletableFuture<List<DiscoveredEndpoint>> ask(Lookup lookup) {
        if (!conditions.srv()) {
            return addresses(lookup).thenApply(answers -> fromAddresses(answers, lookup));
        }
        // Deployed seeds answer a node query only for A and AAAA.
        boolean orAddresses = conditions.node() != null;
        if (orAddresses) {
            SearchList.prefetch(lookup, names, addressTypes(lookup));
        }
        return SearchList.firstWithRecords(lookup, names, List.of(Type.SRV))
                .thenCompose(srv -> SearchList.hasRecords(srv)
                        ? fromSrv(srv.get(0), lookup)
                        : (orAddresses ? addresses(lookup) : completedFuture(List.<Answer>of()))
                                .thenApply(answers -> fromAddresses(
                                        Stream.concat(srv.stream(), answers.stream())
                                                .toList(),
                                        lookup)));
    }

    private CompletableFuture<List<Answer>> addresses(Lookup lookup) {
        return SearchList.firstWithRecords(lookup, names, addressTypes(lookup));
    }

    /** The URI's option {@code addressTypes} wins over the setting {@code dns.address-types}. */
    private List<Integer> addressTypes(Lookup lookup) {
        return switch (conditions.addressTypes()) {
            case Bolt10.IPV4 -> List.of(Type.A);
            case Bolt10.IPV6 -> List.of(Type.AAAA);
            default -> lookup.addressTypes();
        };
    }

    private List<DiscoveredEndpoint> fromAddresses(List<Answer> answers, Lookup lookup) {
        if (!SearchList.hasRecords(answers) && !answers.stream().allMatch(Answer::failed)) {
            lookup.reject(
                    root.toString(true), answers.stream().map(Answer::describe).collect(Collectors.joining("; ")));
        }
        if (SearchList.hasRecords(answers)) {
            lookup.foundEndpoint();
        }
        return endpoints(TargetAddresses.in(answers), Bolt10.PORT, conditions.node());
    }

    private CompletableFuture<List<DiscoveredEndpoint>> fromSrv(Answer answer, Lookup lookup) {
        TargetAddresses addresses = new TargetAddresses(answer.additional(), addressTypes(lookup), lookup);
        return Futures.flatMap(answer.records(SRVRecord.class), record -> fromRecord(record, addresses, lookup))
                .thenApply(endpoints -> {
                    if (endpoints.isEmpty()) {
                        lookup.reject(
                                answer.question().toString(),
                                "the seed lists no valid node that has an address of the wanted type");
                    }
                    return endpoints;
                });
    }

    private CompletableFuture<List<DiscoveredEndpoint>> fromRecord(
            SRVRecord record, TargetAddresses addresses, Lookup lookup) {
        String id = NodeIds.toHex(record.getTarget().getLabelString(0));
        if (id == null) {
            lookup.reject(record, "the target does not start with a node id in bech32 with a correct checksum");
        } else if (conditions.node() != null && !id.equals(conditions.node())) {
            lookup.reject(record, "it is not the node that was asked for");
        } else if (SrvRecords.target(record, lookup) != null) {
            return addresses.of(record).thenApply(found -> endpoints(found, record.getPort(), id));
        }
        return completedFuture(List.of());
    }

    private List<DiscoveredEndpoint> endpoints(List<InetAddress> addresses, int port, @Nullable String id) {
        return addresses.stream()
                .filter(address -> Bolt10.admits(conditions.addressTypes(), address))
                .map(address -> endpoint(new HostPort(Addresses.format(address), port), id))
                .toList();
    }

    /** SRV priorities and weights are dropped, so that no seed can rank its nodes above another seed's. */
    static DiscoveredEndpoint endpoint(HostPort address, @Nullable String id) {
        return SrvRecords.endpoint(
                "tcp", address, 0, 0, id == null ? Map.of() : Map.of("node-id", id, "peer", id + "@" + address));
    }
}
