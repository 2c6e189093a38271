package io.github.dnsdiscovery.internal.scheme.dnssd;

import io.github.dnsdiscovery.internal.text.HostPort;
import java.util.Map;

/**
 * What one SRV record and the TXT record say of an instance.
 *
 * @param name empty for a fallback entry of a browse
 * @param origin for an address, the attribute with the name that it came from
 */
record Instance(String name, HostPort address, int priority, int weight, TxtPairs txt, Map<String, String> origin) {

    Map<String, String> attributes() {
        Map<String, String> attributes = txt.asText();
        // A TXT key of that name must not pass for the instance's own.
        attributes.remove("instance");
        if (!name.isEmpty()) {
            attributes.put("instance", name);
        }
        // Some devices have a TXT key of that name, which applications read.
        origin.forEach(attributes::putIfAbsent);
        return attributes;
    }
}
