package io.github.dnsdiscovery.internal.scheme.dnssd;

import static java.util.concurrent.CompletableFuture.completedFuture;

import io.github.dnsdiscovery.DiscoveredEndpoint;
import io.github.dnsdiscovery.DiscoveryException;
import io.github.dnsdiscovery.internal.dns.Addresses;
import io.github.dnsdiscovery.internal.dns.Answer;
import io.github.dnsdiscovery.internal.dns.Names;
import io.github.dnsdiscovery.internal.loop.Futures;
import io.github.dnsdiscovery.internal.scheme.EndpointSource;
import io.github.dnsdiscovery.internal.scheme.FallbackUrl;
import io.github.dnsdiscovery.internal.scheme.Lookup;
import io.github.dnsdiscovery.internal.scheme.SchemeResult;
import io.github.dnsdiscovery.internal.scheme.Setting;
import io.github.dnsdiscovery.internal.scheme.SrvRecords;
import io.github.dnsdiscovery.internal.scheme.TargetAddresses;
import io.github.dnsdiscovery.internal.text.HostPort;
import io.github.dnsdiscovery.internal.text.Utf8;
import java.net.Inet6Address;
import java.net.InetAddress;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Collectors;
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

    /** The name whose PTR records are browsed: the service type, or a subtype of it (RFC 6763, 7.1). */
    private final Name browsed;

    private final @Nullable Name named;
    private final Profile profile;

    DnsSdSource(Name type, Name browsed, @Nullable Name named, Profile profile) {
        this.browsed = browsed;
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
        if (named != null) {
            var unused = lookup.prefetch(named, Type.TXT);
        }
        return (named == null ? lookup.ask(browsed, Type.PTR) : lookup.ask(named, Type.SRV)).thenCompose(answer -> {
            if (answer.status() == Answer.Status.WITHDRAWN) {
                return completedFuture(SchemeResult.afterGoodbye(answer));
            }
            if (SrvRecords.withdraws(answer.required())) {
                return completedFuture(SchemeResult.withdrawn(answer));
            }
            return (named == null
                            ? Futures.flatMap(
                                    answer.records(PTRRecord.class),
                                    pointer -> browsed(pointer, answer.validated(), lookup))
                            : endpoints(answer, answer.validated(), lookup))
                    .thenApply(SchemeResult::of);
        });
    }

    private CompletableFuture<List<DiscoveredEndpoint>> browsed(PTRRecord pointer, boolean validated, Lookup lookup) {
        Name instance = pointer.getTarget();
        // The instance may live in another domain (RFC 6763, 4.2), but not be of another type.
        if (instance.labels() < 5
                || !instance.getLabelString(1).equalsIgnoreCase(type.getLabelString(0))
                || !instance.getLabelString(2).equalsIgnoreCase(type.getLabelString(1))) {
            lookup.reject(pointer, "it does not name an instance of this service type");
            return completedFuture(List.of());
        }
        var unused = lookup.prefetch(instance, Type.TXT);
        return lookup.ask(instance, Type.SRV).thenCompose(srv -> {
            if (!srv.hasRecords() && !srv.failed()) {
                lookup.reject(pointer, srv.describe());
            }
            return endpoints(srv, validated && srv.validated(), lookup);
        });
    }

    /** @param validated whether DNSSEC vouches for every record that led to the SRV targets */
    private CompletableFuture<List<DiscoveredEndpoint>> endpoints(Answer srv, boolean validated, Lookup lookup) {
        if (srv.failed()) {
            // An instance whose priority is unknown could be the primary.
            lookup.reportPriority(0);
        }
        srv.records(SRVRecord.class).stream()
                .filter(record -> !record.getTarget().equals(Name.root))
                .forEach(record -> lookup.reportPriority(record.getPriority()));
        Name instance = srv.question().name();
        // Without its TXT record, an instance could be given the wrong path or protocol.
        return Futures.flatMap(
                srv.records(SRVRecord.class),
                record -> lookup.ask(instance, Type.TXT)
                        .thenCompose(txt -> txt.failed()
                                ? completedFuture(List.of())
                                : address(record, lookup)
                                        .thenApply(address -> address.map(
                                                        found -> endpoints(record, found, txt, validated, lookup))
                                                .orElse(List.of()))));
    }

    private List<DiscoveredEndpoint> endpoints(
            SRVRecord record, HostPort address, Answer txt, boolean validated, Lookup lookup) {
        Name instance = txt.question().name();
        try {
            List<DiscoveredEndpoint> endpoints = profile.endpoints(new Instance(
                    label(instance),
                    address,
                    record.getPriority(),
                    record.getWeight(),
                    new TxtPairs(txt.records(TXTRecord.class)),
                    becomesAddress(record) ? TargetAddresses.hostname(record.getTarget()) : Map.of()));
            String scheme = endpoints.get(0).uri().getScheme();
            if (!validated && !isMulticast() && !lookup.admitsByDefault(record.getTarget(), type, scheme)) {
                return List.of();
            }
            // Only the best priority shortens the other queries' timeouts, since a slower instance could outrank a
            // standby.
            if (isMulticast() || record.getPriority() == 0) {
                lookup.foundEndpoint();
            }
            return endpoints;
        } catch (DiscoveryException e) {
            lookup.reject(instance.toString(true), e.getMessage());
            return List.of();
        }
    }

    /** Most JVMs cannot resolve a {@code .local} name, so multicast targets become addresses. */
    private boolean becomesAddress(SRVRecord record) {
        return isMulticast() && record.getTarget().subdomain(LOCAL) && record.getPort() != 0;
    }

    private CompletableFuture<Optional<HostPort>> address(SRVRecord record, Lookup lookup) {
        if (!becomesAddress(record)) {
            return completedFuture(Optional.ofNullable(SrvRecords.target(record, lookup)));
        }
        if (!lookup.admits(record.getTarget())) {
            return completedFuture(Optional.empty());
        }
        // An instance that answers on two links has two addresses, and keeps the one in use.
        Set<String> inUse = lookup.current().stream()
                .map(endpoint -> endpoint.host().split("%", -1)[0])
                .collect(Collectors.toSet());
        return new TargetAddresses(List.of(), lookup.addressTypes(), lookup)
                .answersFor(record)
                .thenApply(answers -> {
                    Optional<InetAddress> best = TargetAddresses.in(answers).stream()
                            .min(Comparator.comparing(InetAddress::isLoopbackAddress)
                                    .thenComparing(InetAddress::isLinkLocalAddress)
                                    .thenComparing(
                                            address -> !address.isLinkLocalAddress() && !lookup.hasRouteTo(address))
                                    .thenComparing(Inet6Address.class::isInstance)
                                    .thenComparing(address -> !inUse.contains(Addresses.format(address)))
                                    .thenComparing(InetAddress::getAddress, Arrays::compareUnsigned));
                    return best.map(address -> {
                        boolean scoped = address instanceof Inet6Address && address.isLinkLocalAddress();
                        return new HostPort(
                                Addresses.format(address)
                                        + (scoped
                                                ? "%"
                                                        + answers.get(answers.size() - 1)
                                                                .link()
                                                : ""),
                                record.getPort());
                    });
                });
    }

    @Override
    public DiscoveredEndpoint fallback(HostPort address) {
        return profile.endpoints(
                        new Instance(named == null ? "" : label(named), address, 0, 0, TxtPairs.NONE, Map.of()))
                .get(0);
    }

    @Override
    public DiscoveredEndpoint fallback(FallbackUrl url) {
        profile.checkFallback(url);
        return url.toEndpoint(named == null ? Map.of() : Map.of("instance", label(named)));
    }

    @Override
    public Set<Setting> supportedSettings() {
        return Setting.refreshingAnd(Setting.SERVER_NAME, Setting.ALLOWED_DOMAINS);
    }

    private static String label(Name instance) {
        return Utf8.decodeOrEscape(Names.label(instance, 0));
    }
}
