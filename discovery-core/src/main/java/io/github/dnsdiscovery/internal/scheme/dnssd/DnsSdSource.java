package io.github.dnsdiscovery.internal.scheme.dnssd;

import static java.util.concurrent.CompletableFuture.completedFuture;

import io.github.dnsdiscovery.DiscoveredEndpoint;
import io.github.dnsdiscovery.DiscoveryException;
import io.github.dnsdiscovery.internal.dns.Addresses;
import io.github.dnsdiscovery.internal.dns.Answer;
import io.github.dnsdiscovery.internal.dns.Names;
import io.github.dnsdiscovery.internal.loop.Futures;
import io.github.dnsdiscovery.internal.scheme.EndpointSource;
import io.github.dnsdiscovery.internal.scheme.Lookup;
import io.github.dnsdiscovery.internal.scheme.SchemeResult;
import io.github.dnsdiscovery.internal.scheme.SrvRecords;
import io.github.dnsdiscovery.internal.scheme.TargetAddresses;
import io.github.dnsdiscovery.internal.text.HostPort;
import io.github.dnsdiscovery.internal.text.Utf8;
import java.net.Inet6Address;
import java.net.InetAddress;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;
import org.xbill.DNS.Name;
import org.xbill.DNS.PTRRecord;
import org.xbill.DNS.SRVRecord;
import org.xbill.DNS.TXTRecord;
import org.xbill.DNS.Type;

/** Resolves one named instance, or browses for all. A broken instance is rejected and the others stay. */
final class DnsSdSource implements EndpointSource {

    private static final Name LOCAL = Name.fromConstantString("local.");

    private final Name type;
    private final @Nullable Name named;
    private final Profile profile;

    DnsSdSource(Name type, @Nullable Name named, Profile profile) {
        this.type = type;
        this.named = named;
        this.profile = profile;
    }

    @Override
    public boolean isMulticast() {
        return new Name(type, 2).equals(LOCAL);
    }

    @Override
    public CompletableFuture<SchemeResult> find(Lookup lookup) {
        if (named == null) {
            return lookup.ask(type, Type.PTR)
                    .thenCompose(answer -> Futures.flatMap(
                            answer.required().records(PTRRecord.class), pointer -> browsed(pointer, lookup)))
                    .thenApply(SchemeResult::of);
        }
        CompletableFuture<Answer> txt = lookup.askOrRecall(named, Type.TXT);
        return lookup.ask(named, Type.SRV)
                .thenCompose(srv -> SrvRecords.withdraws(srv.required())
                        ? completedFuture(SchemeResult.withdrawn(srv))
                        : endpoints(srv, txt, lookup).thenApply(SchemeResult::of));
    }

    private CompletableFuture<List<DiscoveredEndpoint>> browsed(PTRRecord pointer, Lookup lookup) {
        Name instance = pointer.getTarget();
        // The instance may live in another domain (RFC 6763, 4.2), but not be of another type.
        if (instance.labels() < 5
                || !instance.getLabelString(1).equalsIgnoreCase(type.getLabelString(0))
                || !instance.getLabelString(2).equalsIgnoreCase(type.getLabelString(1))) {
            lookup.reject(pointer, "it does not name an instance of this service type");
            return completedFuture(List.of());
        }
        CompletableFuture<Answer> txt = lookup.askOrRecall(instance, Type.TXT);
        return lookup.askOrRecall(instance, Type.SRV).thenCompose(srv -> {
            if (!srv.hasRecords()) {
                lookup.reject(pointer, srv.describe());
                return completedFuture(List.of());
            }
            return endpoints(srv, txt, lookup);
        });
    }

    private CompletableFuture<List<DiscoveredEndpoint>> endpoints(
            Answer srv, CompletableFuture<Answer> txtQuery, Lookup lookup) {
        String name = label(srv.question().name());
        return Futures.flatMap(
                srv.records(SRVRecord.class),
                record -> address(record, lookup).thenCombine(txtQuery, (address, txt) -> {
                    // Without its TXT record, an instance could be given the wrong path or protocol.
                    if (address.isEmpty() || lookup.rejectIfFailed(txt)) {
                        return List.of();
                    }
                    try {
                        return profile.endpoints(new Instance(
                                name,
                                address.get(),
                                record.getPriority(),
                                record.getWeight(),
                                new TxtPairs(txt.records(TXTRecord.class))));
                    } catch (DiscoveryException e) {
                        lookup.reject(srv.question().name().toString(true), e.getMessage());
                        return List.of();
                    }
                }));
    }

    /** Most JVMs cannot resolve a {@code .local} name, so multicast targets become addresses. */
    private CompletableFuture<Optional<HostPort>> address(SRVRecord record, Lookup lookup) {
        if (!isMulticast() || !record.getTarget().subdomain(LOCAL) || record.getPort() == 0) {
            return completedFuture(Optional.ofNullable(SrvRecords.target(record, lookup)));
        }
        return TargetAddresses.ask(record.getTarget(), lookup).thenApply(answers -> {
            Optional<InetAddress> best = TargetAddresses.in(answers).stream()
                    .min(Comparator.comparing(InetAddress::isLoopbackAddress)
                            .thenComparing(InetAddress::isLinkLocalAddress)
                            .thenComparing(Inet6Address.class::isInstance)
                            .thenComparing(InetAddress::getAddress, Arrays::compareUnsigned));
            if (best.isEmpty()) {
                lookup.reject(
                        record, "the target has no address: " + answers.get(0).describe());
            }
            return best.map(address -> {
                boolean scoped = address instanceof Inet6Address && address.isLinkLocalAddress();
                return new HostPort(
                        Addresses.format(address)
                                + (scoped ? "%" + answers.get(1).link() : ""),
                        record.getPort());
            });
        });
    }

    @Override
    public DiscoveredEndpoint fallback(HostPort address) {
        return profile.endpoints(new Instance(named == null ? "" : label(named), address, 0, 0, TxtPairs.NONE))
                .get(0);
    }

    private static String label(Name instance) {
        return Utf8.decodeOrEscape(Names.label(instance, 0));
    }
}
