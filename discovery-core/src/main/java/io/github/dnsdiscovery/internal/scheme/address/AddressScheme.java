package io.github.dnsdiscovery.internal.scheme.address;

import io.github.dnsdiscovery.DiscoveryException;
import io.github.dnsdiscovery.ServiceSpec;
import io.github.dnsdiscovery.internal.dns.Addresses;
import io.github.dnsdiscovery.internal.scheme.EndpointSource;
import io.github.dnsdiscovery.internal.scheme.Scheme;
import io.github.dnsdiscovery.internal.scheme.ServiceUri;
import io.github.dnsdiscovery.internal.text.HostPort;
import java.util.List;

/** {@code dns://NAME:PORT} gives one endpoint per A and AAAA record. */
public final class AddressScheme implements Scheme {

    private static final String FORM = "dns://NAME:PORT";

    @Override
    public List<String> names() {
        return List.of("dns");
    }

    @Override
    public EndpointSource parse(ServiceUri given, ServiceSpec spec) {
        // gRPC writes dns:///host:port.
        ServiceUri uri = given.host().isEmpty()
                        && given.userInfo() == null
                        && given.path().length() > 1
                ? ServiceUri.parse("dns:/" + given.path() + (given.query() == null ? "" : "?" + given.query()))
                : given;
        uri.segments(0, FORM);
        HostPort written = HostPort.split(uri.host(), HostPort.NO_PORT);
        if (written == null || written.port() == HostPort.NO_PORT) {
            throw new DiscoveryException(
                    "the URI needs a port from 1 to 65535, which address records do not give. Write " + FORM);
        }
        if (Addresses.parse(written.host()) != null) {
            throw new DiscoveryException(
                    "the URI's host is already an IP address. Write " + FORM + " with a name to look up");
        }
        uri.options();
        return new AddressSource(uri.name(written.host()), written.host().endsWith("."), written.port(), false);
    }
}
