package io.github.dnsdiscovery.internal.scheme.srv;

import io.github.dnsdiscovery.DiscoveryException;
import io.github.dnsdiscovery.ServiceSpec;
import io.github.dnsdiscovery.internal.scheme.EndpointSource;
import io.github.dnsdiscovery.internal.scheme.Scheme;
import io.github.dnsdiscovery.internal.scheme.ServiceUri;
import io.github.dnsdiscovery.internal.scheme.Setting;
import io.github.dnsdiscovery.internal.scheme.SrvRecords;
import io.github.dnsdiscovery.internal.text.HostPort;
import java.util.List;
import org.xbill.DNS.Name;

/** Parses {@code srv://NAME} and {@code SCHEME+srv://[user@]NAME[/path][?query]}. */
public final class SrvScheme implements Scheme {

    private static final String SUFFIX = "+srv";

    @Override
    public List<String> names() {
        return List.of("srv", "SCHEME+srv");
    }

    @Override
    public boolean handles(String scheme) {
        return scheme.equals("srv") || scheme.endsWith(SUFFIX);
    }

    @Override
    public EndpointSource parse(ServiceUri uri, ServiceSpec spec) {
        Name name = uri.name();
        int port = spec.port().orElse(HostPort.NO_PORT);
        if (spec.port().isPresent() && (port < 1 || port > 65535)) {
            throw new DiscoveryException(
                    Setting.PORT.fullName(spec) + " is " + port + ". Set it to a port from 1 to 65535");
        }
        String scheme;
        if (uri.scheme().equals("srv")) {
            uri.segments(0, "srv://NAME, or SCHEME+srv://user@NAME/path to keep them");
            uri.options();
            scheme = SrvRecords.protocol(name);
        } else {
            scheme = uri.scheme().substring(0, uri.scheme().length() - SUFFIX.length());
        }
        String afterHost = uri.scheme().equals("srv") ? "" : uri.afterHost();
        return new SrvSource(
                name,
                uri.host().endsWith("."),
                scheme + "://" + uri.userPrefix(),
                afterHost,
                spec.resolveAddresses(),
                port);
    }
}
