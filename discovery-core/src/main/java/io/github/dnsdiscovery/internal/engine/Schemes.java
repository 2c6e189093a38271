package io.github.dnsdiscovery.internal.engine;

import io.github.dnsdiscovery.DiscoveryException;
import io.github.dnsdiscovery.internal.scheme.Scheme;
import io.github.dnsdiscovery.internal.scheme.ServiceUri;
import io.github.dnsdiscovery.internal.scheme.address.AddressScheme;
import io.github.dnsdiscovery.internal.scheme.dnssd.DnsSdScheme;
import io.github.dnsdiscovery.internal.scheme.dnssd.OpenStackScheme;
import io.github.dnsdiscovery.internal.scheme.lightning.LightningScheme;
import io.github.dnsdiscovery.internal.scheme.mongodb.MongoScheme;
import io.github.dnsdiscovery.internal.scheme.srv.SrvScheme;
import io.github.dnsdiscovery.internal.scheme.xmpp.XmppScheme;
import java.util.List;
import java.util.stream.Collectors;

/** The list of schemes. A new one is registered here and nowhere else. */
final class Schemes {

    /** The first scheme that handles a URI gets it, so {@code mongodb+srv} comes before {@code SCHEME+srv}. */
    private static final List<Scheme> ALL = List.of(
            new MongoScheme(),
            new SrvScheme(),
            new AddressScheme(),
            new DnsSdScheme(),
            new OpenStackScheme(),
            new XmppScheme(),
            new LightningScheme());

    private Schemes() {}

    static Scheme of(ServiceUri uri) {
        for (Scheme scheme : ALL) {
            if (scheme.handles(uri.scheme())) {
                return scheme;
            }
        }
        throw new DiscoveryException("the scheme '" + uri.scheme() + "' is unknown. Use one of "
                + ALL.stream().flatMap(scheme -> scheme.names().stream()).collect(Collectors.joining(", ")));
    }
}
