package io.github.dnsdiscovery.internal.scheme.srv;

import static java.util.concurrent.CompletableFuture.completedFuture;

import io.github.dnsdiscovery.DiscoveredEndpoint;
import io.github.dnsdiscovery.internal.dns.Addresses;
import io.github.dnsdiscovery.internal.dns.Answer;
import io.github.dnsdiscovery.internal.loop.Futures;
import io.github.dnsdiscovery.internal.scheme.EndpointSource;
import io.github.dnsdiscovery.internal.scheme.Lookup;
import io.github.dnsdiscovery.internal.scheme.SchemeResult;
import io.github.dnsdiscovery.internal.scheme.SearchList;
import io.github.dnsdiscovery.internal.scheme.Setting;
import io.github.dnsdiscovery.internal.scheme.SrvRecords;
import io.github.dnsdiscovery.internal.scheme.TargetAddresses;
import io.github.dnsdiscovery.internal.text.Attributes;
import io.github.dnsdiscovery.internal.text.HostPort;
import java.net.URI;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;
import org.xbill.DNS.Name;
import org.xbill.DNS.SRVRecord;
import org.xbill.DNS.Type;

/** One endpoint per SRV record, or per address of its target. */
final class SrvSource implements EndpointSource {

    private static final Set<Setting> SUPPORTED = Set.of(Setting.values());

    private final Name name;
    private final boolean absolute;
    private final String beforeHost;
    private final String afterHost;
    private final boolean resolveAddresses;
    private final int port;

    SrvSource(Name name, boolean absolute, String beforeHost, String afterHost, boolean resolveAddresses, int port) {
        this.name = name;
        this.absolute = absolute;
        this.beforeHost = beforeHost;
        this.afterHost = afterHost;
        this.resolveAddresses = resolveAddresses;
        this.port = port;
    }

    @Override
    public CompletableFuture<SchemeResult> find(Lookup lookup) {
        return SearchList.find(lookup, name, absolute, List.of(Type.SRV))
                .thenCompose(answers -> read(answers.get(0), lookup));
    }

    private CompletableFuture<SchemeResult> read(Answer answer, Lookup lookup) {
        if (SrvRecords.withdraws(answer)) {
            return completedFuture(SchemeResult.withdrawn(answer));
        }
        TargetAddresses addresses =
                resolveAddresses ? new TargetAddresses(answer.additional(), lookup.addressTypes(), lookup) : null;
        return Futures.flatMap(answer.records(SRVRecord.class), record -> endpoints(record, answer, addresses, lookup))
                .thenApply(SchemeResult::of);
    }

    private CompletableFuture<List<DiscoveredEndpoint>> endpoints(
            SRVRecord record, Answer answer, @Nullable TargetAddresses addresses, Lookup lookup) {
        if (!record.getTarget().equals(Name.root)) {
            lookup.reportPriority(record.getPriority());
        }
        HostPort target = SrvRecords.target(record, port == HostPort.NO_PORT ? record.getPort() : port, lookup);
        if (target == null) {
            return completedFuture(List.of());
        }
        String scheme = beforeHost.substring(0, beforeHost.indexOf(':'));
        if (!answer.validated()
                && !lookup.admitsByDefault(record.getTarget(), answer.question().name(), scheme)) {
            return completedFuture(List.of());
        }
        if (addresses == null) {
            return completedFuture(List.of(endpoint(target, record.getPriority(), record.getWeight(), Map.of())));
        }
        return addresses
                .of(record)
                .thenApply(found -> found.stream()
                        .map(address -> new HostPort(Addresses.format(address), target.port()))
                        .map(address -> endpoint(
                                address,
                                record.getPriority(),
                                record.getWeight(),
                                TargetAddresses.hostname(record.getTarget())))
                        .toList());
    }

    @Override
    public DiscoveredEndpoint fallback(HostPort address) {
        return endpoint(address, 0, 0, Map.of());
    }

    @Override
    public Set<Setting> supportedSettings() {
        return SUPPORTED;
    }

    @Override
    public String serverName(DiscoveredEndpoint endpoint) {
        return endpoint.attributes().getOrDefault(Attributes.HOSTNAME, endpoint.host());
    }

    private DiscoveredEndpoint endpoint(HostPort address, int priority, int weight, Map<String, String> attributes) {
        URI uri = URI.create(beforeHost + address + afterHost);
        return new DiscoveredEndpoint(address.host(), address.port(), uri, priority, weight, attributes);
    }
}
