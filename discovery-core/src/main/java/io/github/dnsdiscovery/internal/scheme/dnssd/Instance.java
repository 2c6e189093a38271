package io.github.dnsdiscovery.internal.scheme.dnssd;

import io.github.dnsdiscovery.internal.text.HostPort;
import java.util.Map;

/**
 * The data of one instance, from one SRV record and the TXT record.
 *
 * @param name empty for a fallback entry of a browse
 * @param origin if the host is an address, the attribute with the name that it was resolved from
 */
record Instance(String name, HostPort address, int priority, int weight, TxtPairs txt, Map<String, String> origin) {

    Map<String, String> attributes() {
        Map<String, String> attributes = txt.asText();
        // A TXT key "instance" must not be mistaken for the instance's name.
        attributes.remove("instance");
        if (!name.isEmpty()) {
            attributes.put("instance", name);
        }
        // Some devices have a TXT key "hostname" that applications read, so it is not overwritten.
        origin.forEach(attributes::putIfAbsent);
        return attributes;
    }
}
