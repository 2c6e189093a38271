package io.github.dnsdiscovery.internal.scheme.xmpp;

import io.github.dnsdiscovery.DiscoveredEndpoint;
import io.github.dnsdiscovery.internal.scheme.SrvRecords;
import io.github.dnsdiscovery.internal.text.HostPort;
import java.util.Map;
import java.util.Set;
import org.xbill.DNS.Name;

/**
 * The domain and the options of an {@code xmpp://} URI.
 *
 * @param methods the wanted connection methods; empty for all
 */
record XmppService(
        Name domain,
        String role,
        Set<String> methods,
        boolean allowInsecure,
        Set<String> allowedHosts,
        boolean hostMeta) {

    boolean wants(String method) {
        return methods.isEmpty() || methods.contains(method);
    }

    String host() {
        return domain.toString(true);
    }

    int usualPort(String method) {
        return (role.equals("client") ? 5222 : 5269) + (method.equals(Methods.TLS) ? 1 : 0);
    }

    DiscoveredEndpoint direct(String method, HostPort address, int priority, int weight) {
        return SrvRecords.endpoint(
                method.equals(Methods.TLS) ? "xmpps" : "xmpp", address, priority, weight, attributes(method));
    }

    Map<String, String> attributes(String method) {
        return Map.of("method", method, "domain", host());
    }
}
