package io.github.dnsdiscovery.internal.scheme.dnssd;

import io.github.dnsdiscovery.DiscoveredEndpoint;
import io.github.dnsdiscovery.DiscoveryException;
import io.github.dnsdiscovery.internal.scheme.FallbackUrl;
import io.github.dnsdiscovery.internal.text.HostPort;
import io.github.dnsdiscovery.internal.text.Percent;
import java.net.URI;
import java.util.List;
import java.util.Locale;

/** Makes an API's URL from an instance, by OpenStack's guideline on DNS-based service discovery. */
final class OpenStackProfile implements Profile {

    private final boolean allowInsecure;

    OpenStackProfile(boolean allowInsecure) {
        this.allowInsecure = allowInsecure;
    }

    @Override
    public List<DiscoveredEndpoint> endpoints(Instance instance) {
        CodeNames.refuse(instance.name());
        TxtPairs txt = instance.txt();
        if (txt.has("txtvers") && !txt.text("txtvers").equals("1")) {
            throw new DiscoveryException(
                    "the TXT record's txtvers is '" + txt.text("txtvers") + "', and only 1 is defined");
        }
        // The guideline's rules say "protocol"; its example, and Ironic, say "proto".
        String key = txt.has("protocol") ? "protocol" : "proto";
        if (txt.has(key)) {
            String protocol = txt.text(key).toLowerCase(Locale.ROOT);
            if (!protocol.equals("http") && !protocol.equals("https")) {
                throw new DiscoveryException(
                        "the TXT record's " + key + " is '" + protocol + "', and must be http or https");
            }
            return List.of(endpoint(protocol, instance, 0));
        }
        int port = instance.address().port();
        DiscoveredEndpoint first = endpoint(port == 80 ? "http" : "https", instance, 0);
        return allowInsecure && port != 80 && port != 443
                ? List.of(first, endpoint("http", instance, 1))
                : List.of(first);
    }

    @Override
    public void checkFallback(FallbackUrl url) {
        url.requireScheme("http", "https");
    }

    /**
     * {@code priorityOffset} gives a plain HTTP alternative a later priority, so that {@code select()} never prefers
     * it.
     */
    private static DiscoveredEndpoint endpoint(String protocol, Instance instance, int priorityOffset) {
        HostPort address = instance.address();
        boolean defaultPort = address.port() == (protocol.equals("http") ? 80 : 443);
        String path = Percent.normalize(instance.txt().bytes("path"), Percent.PATH);
        URI uri = URI.create(protocol + "://" + (defaultPort ? address.hostInUri() : address)
                + (path.startsWith("/") ? "" : "/") + path);
        return new DiscoveredEndpoint(
                address.host(),
                address.port(),
                uri,
                instance.priority() + priorityOffset,
                instance.weight(),
                instance.attributes());
    }
}
