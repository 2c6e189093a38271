package io.github.dnsdiscovery.server;

import static java.util.Objects.requireNonNull;

import io.github.dnsdiscovery.DiscoveryException;
import io.github.dnsdiscovery.internal.dns.Addresses;
import io.github.dnsdiscovery.internal.dns.EmbeddedServers;
import io.github.dnsdiscovery.internal.dns.Names;
import io.github.dnsdiscovery.internal.loop.EventLoop;
import io.github.dnsdiscovery.internal.loop.TimeSource;
import io.github.dnsdiscovery.internal.server.DnsServer;
import io.github.dnsdiscovery.internal.server.ReloadAwaitingResponder;
import io.github.dnsdiscovery.internal.server.Responder;
import io.github.dnsdiscovery.internal.server.ZoneResponder;
import io.github.dnsdiscovery.internal.zone.WatchedZone;
import io.github.dnsdiscovery.internal.zone.Zone;
import io.github.dnsdiscovery.internal.zone.ZoneFile;
import java.io.IOException;
import java.io.InputStream;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.security.SecureRandom;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.xbill.DNS.Name;

/** A running name server, on real UDP and TCP. It has one thread, and refuses names outside its zones. */
public final class NameServer implements AutoCloseable {

    private final EventLoop loop;
    private final InetSocketAddress address;

    private NameServer(EventLoop loop, InetSocketAddress address) {
        this.loop = loop;
        this.address = address;
        EmbeddedServers.add(address);
    }

    /** {@return a builder for a server on a free loopback port} */
    public static Builder builder() {
        return new Builder();
    }

    /** {@return where it listens} */
    public InetSocketAddress address() {
        return address;
    }

    /** {@return the address in the format of the setting {@code dns.servers}} */
    public String hostAndPort() {
        return Addresses.format(address);
    }

    /** Stops the server's thread and releases its port. */
    @Override
    public void close() {
        EmbeddedServers.remove(address);
        loop.close();
    }

    /** Collects what a server is to serve. A broken zone is refused at once, with a {@link DiscoveryException}. */
    public static final class Builder {

        private final List<Supplier<Zone>> zones = new ArrayList<>();
        private final List<WatchedZone> files = new ArrayList<>();
        private InetSocketAddress address = new InetSocketAddress(InetAddress.getLoopbackAddress(), 0);

        private @Nullable Function<InetAddress, SeedResponder> seed;

        private Builder() {}

        /** Sets where to listen; port 0 takes a free one. */
        public Builder address(InetSocketAddress address) {
            this.address = requireNonNull(address, "address");
            return this;
        }

        /** Serves a zone file, and each later version of it that is not broken. */
        public Builder zone(Path file) {
            WatchedZone watched = new WatchedZone(file);
            files.add(watched);
            return add(watched);
        }

        /**
         * Serves a zone that does not change.
         *
         * @param fileName what errors call it; {@code example.com.zone} also gives the origin if the text has none
         * @param content the text of a zone file, which the caller closes
         */
        public Builder zone(String fileName, InputStream content) throws IOException {
            Zone zone = ZoneFile.parse(fileName, content.readNBytes(ZoneFile.MAX_BYTES + 1));
            return add(() -> zone);
        }

        /**
         * Serves a Lightning DNS seed (BOLT #10).
         *
         * @param domain the seed root domain
         * @param nameServer the host that the domain is delegated to, for its NS and SOA records
         * @param nodes is called on the server's thread for each query, so it must not block, and must return the same
         *     immutable list until the nodes change
         */
        public Builder lightningSeed(String domain, String nameServer, Supplier<List<LightningNode>> nodes) {
            Name root = Names.parse(domain);
            Name host = Names.parse(nameServer);
            // A node's label takes 63 of a name's 255 bytes.
            if (root == null || host == null || root.length() > 192 || root.equals(host)) {
                throw new DiscoveryException(
                        "A seed needs a domain of at most 190 characters and another name for its server, such as seed.example.com and ns.example.com.");
            }
            seed = own ->
                    new SeedResponder(root, host, own, nodes, new SplittableRandom(new SecureRandom().nextLong()));
            return this;
        }

        private Builder add(Supplier<Zone> zone) {
            Name apex = zone.get().apex();
            if (zones.stream().anyMatch(other -> other.get().apex().equals(apex))) {
                throw new DiscoveryException("Two zone files hold the zone " + apex + " Merge them into one.");
            }
            zones.add(zone);
            return this;
        }

        /** {@return the running server, which the caller closes} Its thread does not keep the JVM alive. */
        public NameServer start() {
            Responder responder = responder();
            EventLoop loop = new EventLoop(TimeSource.SYSTEM);
            try {
                DnsServer server = DnsServer.bind(loop, address, new ReloadAwaitingResponder(responder, files, loop));
                files.forEach(file -> file.keepPolling(loop));
                return new NameServer(loop.start("dns-discovery-server"), server.address());
            } catch (IOException e) {
                loop.close();
                throw new DiscoveryException("Cannot listen on " + address + " (" + e.getMessage()
                        + "). Choose a free port on an address of this machine.");
            }
        }

        private Responder responder() {
            List<Supplier<Zone>> served = List.copyOf(zones);
            Responder forZones =
                    new ZoneResponder(() -> served.stream().map(Supplier::get).toList());
            SeedResponder forSeed = seed == null ? null : seed.apply(address.getAddress());
            return request -> (forSeed != null && forSeed.serves(request.name()) ? forSeed : forZones).respond(request);
        }
    }
}
