package io.github.dnsdiscovery.internal.scheme.xmpp;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import io.github.dnsdiscovery.DiscoveredEndpoint;
import io.github.dnsdiscovery.DiscoveryException;
import io.github.dnsdiscovery.internal.dns.Addresses;
import io.github.dnsdiscovery.internal.dns.Answer;
import io.github.dnsdiscovery.internal.scheme.Lookup;
import io.github.dnsdiscovery.internal.text.HostPort;
import io.github.dnsdiscovery.internal.text.Percent;
import io.github.dnsdiscovery.internal.text.Utf8;
import java.net.URI;
import java.net.URL;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.function.Function;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import org.xbill.DNS.TXTRecord;

/**
 * Turns XMPP's alternative connection methods, from TXT records and host-meta, into endpoints, and rejects those that
 * cannot be trusted.
 */
final class Alternatives {

    private static final Pattern URL = Pattern.compile("(?s)([A-Za-z]+)://([^/?#]*)([^#]*).*");

    private static final Pattern ATTRIBUTE_NAME = Pattern.compile("_xmpp-(client|server)-[a-z0-9-]+");

    private final XmppService service;
    private final Lookup lookup;

    Alternatives(XmppService service, Lookup lookup) {
        this.service = service;
        this.lookup = lookup;
    }

    /** {@code superseded} names the methods that have SRV records, whose TXT attributes are therefore rejected. */
    List<DiscoveredEndpoint> fromTxt(Answer txt, Set<String> superseded) {

        String prefix = "_xmpp-" + service.role() + "-";
        List<DiscoveredEndpoint> endpoints = new ArrayList<>();
        for (TXTRecord record : txt.records(TXTRecord.class)) {
            for (TxtAttribute attribute : TxtAttribute.in(record)) {
                try {
                    checkName(attribute);
                    if (attribute.name().startsWith(prefix)) {
                        String method = Methods.currentName(attribute.name().substring(prefix.length()));
                        if (service.wants(method)) {
                            endpoints.add(fromAttribute(method, attribute.value(), superseded, txt.validated()));
                        }
                    }
                } catch (DiscoveryException e) {
                    lookup.reject(record, e.getMessage());
                }
            }
        }
        return inOrder(endpoints);
    }

    List<DiscoveredEndpoint> fromHostMeta(Answer document) {
        String source = document.question().toString();
        if (!document.hasRecords()) {
            if (!document.failed()) {
                lookup.reject(source, "no document (" + document.diagnostic() + ")");
            }
            return List.of();
        }
        List<DiscoveredEndpoint> endpoints = new ArrayList<>();
        for (HostMeta.Link link : HostMeta.links(
                document.records().get(0).rdataToWireCanonical(), reason -> lookup.reject(source, reason))) {
            try {
                if (service.wants(link.method())) {
                    // The domain's certificate vouches for the document, so its links may lead anywhere.
                    endpoints.add(fromUrl(link.method(), new String(link.href().getBytes(UTF_8), ISO_8859_1), true));
                }
            } catch (DiscoveryException e) {
                lookup.reject(source + " links to " + link.href(), e.getMessage());
            }
        }
        return inOrder(endpoints);
    }

    /**
     * A malformed name may have been meant for any role and method, so it is rejected whichever are wanted. A record such as
     * {@code v=spf1} belongs to another protocol, and comes from a wildcard.
     */
    private static void checkName(TxtAttribute attribute) {
        if (!attribute.name().equals("v")
                && !ATTRIBUTE_NAME.matcher(attribute.name()).matches()) {
            throw new DiscoveryException(
                    "the attribute is malformed. Write _xmpp-client-METHOD=VALUE or _xmpp-server-METHOD=VALUE, without brackets or extra quotes");
        }
    }

    private DiscoveredEndpoint fromAttribute(
            String method, @Nullable String value, Set<String> superseded, boolean validated) {
        if (value != null && value.isBlank()) {
            throw new DiscoveryException("the attribute has no value after its '='");
        }
        if (!Methods.isPort(method)) {
            return fromUrl(method, value == null ? "" : value, validated);
        }
        if (superseded.contains(method)) {
            throw new DiscoveryException(
                    "the SRV records for the method " + method + " take precedence over this TXT record");
        }
        HostPort address = value == null
                ? new HostPort(service.host(), service.usualPort(method))
                : HostPort.of(service.host(), value.strip());
        if (address == null) {
            throw new DiscoveryException("its value is not a port from 1 to 65535");
        }
        return service.direct(method, address, 0, 0);
    }

    private DiscoveredEndpoint fromUrl(String method, String bytes, boolean anyHost) {
        Matcher url = URL.matcher(bytes.strip());
        String scheme = url.matches() ? url.group(1).toLowerCase(Locale.ROOT) : "";
        List<String> schemes = List.of("https", "http", "wss", "ws");
        if (method.equals(Methods.WEBSOCKET)) {
            schemes = List.of("wss", "ws");
        } else if (Methods.KNOWN.contains(method)) {
            schemes = List.of("https", "http");
        }
        if (!schemes.contains(scheme)) {
            throw new DiscoveryException(
                    "the method " + method + " needs a URL that starts with " + String.join(" or ", schemes));
        }
        boolean secure = scheme.equals("https") || scheme.equals("wss");
        HostPort written = HostPort.split(url.group(2), HostPort.NO_PORT);
        String authority = written == null ? null : Utf8.decode(written.host().getBytes(ISO_8859_1));
        String host = authority == null ? null : Addresses.canonicalHost(authority);
        if (written == null || host == null) {
            throw new DiscoveryException("the URL needs a plain host name and port, without a user");
        }
        checkTrust(host, secure, anyHost);
        boolean hasPort = written.port() != HostPort.NO_PORT;
        int defaultPort = secure ? 443 : 80;
        HostPort address = new HostPort(host, hasPort ? written.port() : defaultPort);
        URI uri = URI.create(scheme + "://" + (hasPort ? address : address.hostInUri())
                + Percent.normalize(url.group(3).getBytes(ISO_8859_1), Percent.QUERY));
        return new DiscoveredEndpoint(host, address.port(), uri, 0, 0, service.attributes(method));
    }

    /** A forged record could name a host that has a valid certificate of its own (CVE-2022-26491). */
    private void checkTrust(String host, boolean secure, boolean anyHost) {
        List<String> reasons = new ArrayList<>();
        if (!anyHost
                && !("." + host).endsWith("." + service.host())
                && !service.allowedHosts().contains(host)) {
            reasons.add(host + " is outside " + service.host()
                    + " and DNSSEC has not validated the record. If you trust the host, add allowHosts=" + host
                    + " to the service's URI");
        }
        if (!secure && !service.allowInsecure()) {
            reasons.add("the URL is not encrypted. To use it anyway, add allowInsecure=true to the service's URI");
        }
        if (!reasons.isEmpty()) {
            throw new DiscoveryException(String.join("; ", reasons));
        }
    }

    /** Sorts by method, since the order of the records has no meaning (XEP-0156, 3). */
    private static List<DiscoveredEndpoint> inOrder(List<DiscoveredEndpoint> endpoints) {
        Function<DiscoveredEndpoint, String> method =
                endpoint -> endpoint.attributes().getOrDefault("method", "");
        return endpoints.stream()
                .sorted(Comparator.comparing(method.andThen(Methods::rank))
                        .thenComparing(method)
                        .thenComparing(endpoint ->
                                List.of("http", "ws").contains(endpoint.uri().getScheme()))
                        .thenComparing(endpoint -> endpoint.uri().toString()))
                .toList();
    }
}
