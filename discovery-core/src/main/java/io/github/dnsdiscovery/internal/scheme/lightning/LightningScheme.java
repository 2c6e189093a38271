package io.github.dnsdiscovery.internal.scheme.lightning;

import io.github.dnsdiscovery.ServiceSpec;
import io.github.dnsdiscovery.internal.bolt.Bolt10;
import io.github.dnsdiscovery.internal.bolt.NodeIds;
import io.github.dnsdiscovery.internal.scheme.EndpointSource;
import io.github.dnsdiscovery.internal.scheme.Options;
import io.github.dnsdiscovery.internal.scheme.Scheme;
import io.github.dnsdiscovery.internal.scheme.ServiceUri;
import io.github.dnsdiscovery.internal.text.Lists;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.xbill.DNS.Name;

/** Parses {@code lightning://SEED[,SEED...][?count&realm&addressTypes&node&records]}. */
public final class LightningScheme implements Scheme {

    private static final int MAX_NODES = 1000;

    @Override
    public List<String> names() {
        return List.of("lightning");
    }

    @Override
    public EndpointSource parse(ServiceUri uri, ServiceSpec spec) {
        uri.segments(0, "lightning://SEED[,SEED...]");
        List<Name> seeds =
                Lists.split(uri.host()).stream().map(uri::name).distinct().toList();
        Options options = uri.options("count", "realm", "addressTypes", "node", "records");
        String node = node(options.text("node"));
        // A node lookup gives all of that node's addresses.
        int count = options.number("count", node == null ? Bolt10.COUNT : MAX_NODES, 1, MAX_NODES);
        Conditions conditions = new Conditions(
                count,
                options.number("realm", 0, 0, 255),
                addressTypes(options),
                node,
                options.choice("records", "srv", "address").equals("srv"));
        return new LightningSource(
                seeds.stream().map(seed -> new Seed(seed, conditions)).toList(), conditions);
    }

    private static @Nullable String node(@Nullable String written) {
        if (written == null) {
            return null;
        }
        String hex = NodeIds.parse(written);
        if (hex == null) {
            throw Options.invalid("node", "66 hex digits, or an ln1... string with a correct checksum");
        }
        return hex;
    }

    private static int addressTypes(Options options) {
        int types = 0;
        for (String type : options.list("addressTypes")) {
            types |= switch (type) {
                case "ipv4" -> Bolt10.IPV4;
                case "ipv6" -> Bolt10.IPV6;
                default -> throw Options.invalid("addressTypes", "ipv4, ipv6 or both");
            };
        }
        return types == 0 ? Bolt10.ANY_ADDRESS : types;
    }
}
