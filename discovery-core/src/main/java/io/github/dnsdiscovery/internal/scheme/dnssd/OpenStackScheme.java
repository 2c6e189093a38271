package io.github.dnsdiscovery.internal.scheme.dnssd;

import io.github.dnsdiscovery.DiscoveryException;
import io.github.dnsdiscovery.ServiceSpec;
import io.github.dnsdiscovery.internal.dns.Names;
import io.github.dnsdiscovery.internal.scheme.EndpointSource;
import io.github.dnsdiscovery.internal.scheme.Scheme;
import io.github.dnsdiscovery.internal.scheme.ServiceUri;
import java.util.List;
import java.util.Locale;
import org.xbill.DNS.Name;

/** Parses {@code openstack://DOMAIN[/SERVICE-TYPE]}. */
public final class OpenStackScheme implements Scheme {

    private static final String FORM = "openstack://DOMAIN or openstack://DOMAIN/SERVICE-TYPE";

    @Override
    public List<String> names() {
        return List.of("openstack");
    }

    @Override
    public EndpointSource parse(ServiceUri uri, ServiceSpec spec) {
        List<String> path = uri.segments(1, FORM);
        Name type = Names.under("_openstack._tcp", uri.name());
        Profile profile = new OpenStackProfile(uri.options("allowInsecure").flag("allowInsecure"));
        if (path.isEmpty()) {
            return new DnsSdSource(type, type, null, profile);
        }
        String serviceType = path.get(0).toLowerCase(Locale.ROOT);
        if (!serviceType.matches("[a-z0-9_-]+")) {
            throw new DiscoveryException("the URI's path is not a service type such as identity. Write " + FORM);
        }
        CodeNames.refuse(serviceType);
        return new DnsSdSource(type, type, Names.under(serviceType, type), profile);
    }
}
