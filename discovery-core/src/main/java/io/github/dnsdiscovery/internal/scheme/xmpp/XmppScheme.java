package io.github.dnsdiscovery.internal.scheme.xmpp;

import io.github.dnsdiscovery.ServiceSpec;
import io.github.dnsdiscovery.internal.dns.Addresses;
import io.github.dnsdiscovery.internal.scheme.EndpointSource;
import io.github.dnsdiscovery.internal.scheme.Options;
import io.github.dnsdiscovery.internal.scheme.Scheme;
import io.github.dnsdiscovery.internal.scheme.ServiceUri;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import org.xbill.DNS.Name;

/** Parses {@code xmpp://DOMAIN[?role&methods&allowInsecure&allowHosts&hostMeta]}. */
public final class XmppScheme implements Scheme {

    @Override
    public List<String> names() {
        return List.of("xmpp");
    }

    @Override
    public EndpointSource parse(ServiceUri uri, ServiceSpec spec) {
        uri.segments(0, "xmpp://DOMAIN");
        Name domain = uri.name();
        Options options = uri.options("role", "methods", "allowInsecure", "allowHosts", "hostMeta");
        Set<String> methods =
                options.list("methods").stream().map(Methods::currentName).collect(Collectors.toSet());
        if (!Methods.KNOWN.containsAll(methods)) {
            throw Options.invalid("methods", "some of " + String.join(", ", Methods.KNOWN));
        }
        Set<String> allowedHosts = new HashSet<>();
        for (String written : options.list("allowHosts")) {
            String host = Addresses.canonicalHost(written);
            if (host == null) {
                throw Options.invalid("allowHosts", "host names with commas between them, without ports or wildcards");
            }
            allowedHosts.add(host);
        }
        return new XmppSource(new XmppService(
                domain,
                options.choice("role", "client", "server"),
                methods,
                options.flag("allowInsecure"),
                allowedHosts,
                options.flag("hostMeta")));
    }
}
