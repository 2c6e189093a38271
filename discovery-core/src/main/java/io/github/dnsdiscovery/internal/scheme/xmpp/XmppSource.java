package io.github.dnsdiscovery.internal.scheme.xmpp;

import static java.util.Objects.requireNonNullElse;
import static java.util.concurrent.CompletableFuture.completedFuture;

import io.github.dnsdiscovery.DiscoveredEndpoint;
import io.github.dnsdiscovery.DiscoveryException;
import io.github.dnsdiscovery.internal.dns.Answer;
import io.github.dnsdiscovery.internal.dns.Names;
import io.github.dnsdiscovery.internal.dns.Question;
import io.github.dnsdiscovery.internal.loop.Futures;
import io.github.dnsdiscovery.internal.scheme.EndpointSource;
import io.github.dnsdiscovery.internal.scheme.FallbackUrl;
import io.github.dnsdiscovery.internal.scheme.Lookup;
import io.github.dnsdiscovery.internal.scheme.SchemeResult;
import io.github.dnsdiscovery.internal.scheme.SearchList;
import io.github.dnsdiscovery.internal.scheme.Setting;
import io.github.dnsdiscovery.internal.scheme.SrvRecords;
import io.github.dnsdiscovery.internal.scheme.TargetAddresses;
import io.github.dnsdiscovery.internal.text.HostPort;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.xbill.DNS.Name;
import org.xbill.DNS.SRVRecord;
import org.xbill.DNS.Type;

/**
 * Finds an XMPP domain's endpoints: first those of its SRV records, or the domain itself if it has none, then those of
 * TXT records, then those of host-meta. Increasing priority values preserve that order.
 */
final class XmppSource implements EndpointSource {

    private static final List<String> FAMILIES = List.of(Methods.TCP, Methods.TLS);

    private final XmppService service;
    private final List<Name> srvNames;
    private final Name txtName;

    XmppSource(XmppService service) {
        this.service = service;
        this.srvNames = !service.wants(Methods.TCP) && !service.wants(Methods.TLS)
                ? List.of()
                : List.of(
                        Names.under("_xmpp-" + service.role() + "._tcp", service.domain()),
                        Names.under("_xmpps-" + service.role() + "._tcp", service.domain()));
        this.txtName = Names.under("_xmppconnect", service.domain());
    }

    @Override
    public CompletableFuture<SchemeResult> find(Lookup lookup) {
        CompletableFuture<List<Answer>> srv = Futures.all(srvNames.stream()
                .map(name -> lookup.ask(name, Type.SRV).thenApply(family -> {
                    if (family.hasRecords()
                            && !SrvRecords.withdraws(family)
                            && service.wants(FAMILIES.get(srvNames.indexOf(name)))) {
                        lookup.foundEndpoint();
                    }
                    return family;
                }))
                .toList());
        CompletableFuture<Answer> txt = lookup.ask(txtName, Type.TXT);
        Alternatives alternatives = new Alternatives(service, lookup);
        CompletableFuture<List<DiscoveredEndpoint>> linked = service.hostMeta()
                ? lookup.ask(service.domain(), Question.HOST_META).thenApply(alternatives::fromHostMeta)
                : completedFuture(List.of());
        return srv.thenCompose(families -> direct(families, lookup)
                .thenCompose(direct -> txt.thenCombine(linked, (text, links) -> {
                    List<DiscoveredEndpoint> endpoints = new ArrayList<>(direct);
                    append(alternatives.fromTxt(text, superseded(families)), endpoints, lookup);
                    append(links, endpoints, lookup);
                    return endpoints.isEmpty() ? withdrawalOrError(families, text) : SchemeResult.of(endpoints);
                })));
    }

    private CompletableFuture<List<DiscoveredEndpoint>> direct(List<Answer> families, Lookup lookup) {
        if (superseded(families).isEmpty() && service.wants(Methods.TCP)) {
            // Without SRV records, the domain itself is the server (RFC 6120, 3.2.2).
            return new TargetAddresses(List.of(), lookup.addressTypes(), lookup)
                    .ask(service.domain())
                    .thenApply(answers -> SearchList.hasRecords(answers)
                            ? List.of(fallback(new HostPort(service.host(), service.usualPort(Methods.TCP))))
                            : List.of());
        }
        List<DiscoveredEndpoint> endpoints = new ArrayList<>();
        for (int i = 0; i < families.size(); i++) {
            Answer family = families.get(i);
            if (SrvRecords.withdraws(family) || !service.wants(FAMILIES.get(i))) {
                continue;
            }
            for (SRVRecord record : family.records(SRVRecord.class)) {
                HostPort target = SrvRecords.target(record, lookup);
                if (target != null) {
                    endpoints.add(service.direct(FAMILIES.get(i), target, record.getPriority(), record.getWeight()));
                }
            }
        }
        return completedFuture(endpoints);
    }

    /** Returns the methods that have SRV records. A method whose query failed counts too, since it may have some. */
    private static Set<String> superseded(List<Answer> families) {
        return IntStream.range(0, families.size())
                .filter(i -> families.get(i).failed() || families.get(i).hasRecords())
                .mapToObj(FAMILIES::get)
                .collect(Collectors.toSet());
    }

    private void append(List<DiscoveredEndpoint> later, List<DiscoveredEndpoint> endpoints, Lookup lookup) {
        int priority =
                endpoints.stream().mapToInt(DiscoveredEndpoint::priority).max().orElse(-1);
        for (DiscoveredEndpoint next : later) {
            // An IPv6 address does not parse as a name, so it is checked as the root, which lies in no domain.
            if (next.host().equals(service.host())
                    || lookup.admits(requireNonNullElse(Names.parse(next.host()), Name.root))) {
                endpoints.add(
                        new DiscoveredEndpoint(next.host(), next.port(), next.uri(), ++priority, 0, next.attributes()));
            }
        }
    }

    private SchemeResult withdrawalOrError(List<Answer> families, Answer txt) {
        List<Answer> answers = Stream.concat(families.stream(), Stream.of(txt)).toList();
        // A query that failed does not show that the records are missing, so host-meta is not suggested then.
        boolean anyFailed = answers.stream().anyMatch(Answer::failed);
        String hint = anyFailed ? "" : hostMetaHint();
        if (!SearchList.hasRecords(answers)) {
            throw new DiscoveryException(Answer.explain(answers) + hint);
        }
        List<Answer> wanted = IntStream.range(0, families.size())
                .filter(i -> service.wants(FAMILIES.get(i)))
                .mapToObj(families::get)
                .filter(Answer::hasRecords)
                .toList();
        if (!wanted.isEmpty() && wanted.stream().allMatch(SrvRecords::withdraws) && !anyFailed) {
            return SchemeResult.withdrawn(wanted.get(0));
        }
        throw new DiscoveryException(service.host() + " offers no usable "
                + (service.methods().isEmpty() ? "method" : "method among " + new TreeSet<>(service.methods()))
                + " for a " + service.role() + ". Correct the records or the URI's options." + hint);
    }

    private String hostMetaHint() {
        return !service.hostMeta() && (service.wants("websocket") || service.wants("xbosh"))
                ? " Most domains publish their WebSocket and BOSH URLs only in host-meta. To read it, add hostMeta=true to the service's URI."
                : "";
    }

    /** A host and port make a plain TCP endpoint, or a direct TLS one if the URI excludes the method {@code tcp}. */
    @Override
    public DiscoveredEndpoint fallback(HostPort address) {
        if (srvNames.isEmpty()) {
            throw new DiscoveryException(
                    "the option methods of the service's URI allows only endpoints that have a URL. Write a URL such as "
                            + (service.wants(Methods.WEBSOCKET)
                                    ? "ws://localhost:5280/xmpp-websocket"
                                    : "http://localhost:5280/http-bind"));
        }
        return service.direct(service.wants(Methods.TCP) ? Methods.TCP : Methods.TLS, address, 0, 0);
    }

    /** The URL's scheme gives the method. An unencrypted URL needs no {@code allowInsecure}, since it does not come from DNS. */
    @Override
    public DiscoveredEndpoint fallback(FallbackUrl url) {
        url.requireScheme("xmpp", "xmpps", "ws", "wss", "http", "https");
        List<String> candidates = Methods.ofUrlScheme(url.parts().scheme());
        String method = candidates.stream()
                .filter(service::wants)
                .findFirst()
                .orElseThrow(() -> new DiscoveryException("the URL is for the method " + candidates.get(0)
                        + ", which the option methods of the service's URI excludes. Add it to that option, or write a URL for "
                        + String.join(" or ", new TreeSet<>(service.methods()))));
        if (!Methods.isPort(method)) {
            return url.toEndpoint(service.attributes(method));
        }
        url.parts().segments(0, url.parts().scheme() + "://host:port");
        url.parts().options();
        return service.direct(method, url.address(service.usualPort(method)), 0, 0);
    }

    @Override
    public Set<Setting> supportedSettings() {
        return Setting.refreshingAnd(Setting.SERVER_NAME, Setting.ALLOWED_DOMAINS);
    }

    /**
     * The certificate of an XMPP stream is for the domain (RFC 6120, 13.7.2.1). That of a WebSocket or BOSH URL is for
     * the URL's host.
     */
    @Override
    public String serverName(DiscoveredEndpoint endpoint) {
        return endpoint.uri().getScheme().startsWith("xmpp") ? service.host() : endpoint.host();
    }
}
