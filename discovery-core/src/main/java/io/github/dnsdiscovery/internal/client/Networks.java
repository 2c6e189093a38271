package io.github.dnsdiscovery.internal.client;

import io.github.dnsdiscovery.DiscoveryException;
import io.github.dnsdiscovery.DnsSettings;
import io.github.dnsdiscovery.internal.dns.Addresses;
import io.github.dnsdiscovery.internal.dns.Dns;
import io.github.dnsdiscovery.internal.dns.Names;
import io.github.dnsdiscovery.internal.dns.Network;
import io.github.dnsdiscovery.internal.text.HostPort;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;
import org.xbill.DNS.Name;

/** Checks DNS settings and turns them into clients. Services that name the same servers share what is learned of them. */
public final class Networks {

    private static final Duration LONGEST_TIMEOUT = Duration.ofHours(1);

    private final Wiring wiring;
    private final Map<List<Object>, Dns> clients = new ConcurrentHashMap<>();
    private volatile @Nullable SearchPath systemSearchPath;

    public Networks(Wiring wiring) {
        this.wiring = wiring;
    }

    /** May block, to find a server that is given by name. */
    public Network unicast(DnsSettings settings) {
        Duration timeout = timeout(settings);
        List<InetSocketAddress> servers =
                settings.servers().stream().map(Networks::server).distinct().toList();
        List<Name> search = settings.search().map(Networks::domains).orElse(null);
        List<Object> key = List.of(servers, settings.tcpOnly(), settings.trustAnchors(), settings.requireSigned());
        Dns dns = clients.computeIfAbsent(key, absent -> client(servers, settings));
        return new Network() {
            @Override
            public Dns open() {
                return dns;
            }

            @Override
            public Duration timeout() {
                return timeout;
            }

            @Override
            public List<Name> candidates(Name name) {
                SearchPath system = systemSearchPath();
                return (search == null ? system : new SearchPath(search, system.ndots())).candidates(name);
            }
        };
    }

    private Dns client(List<InetSocketAddress> servers, DnsSettings settings) {
        ClientContext context =
                new ClientContext(wiring.scheduler(), wiring.transport(), wiring.ids(), settings.tcpOnly(), false);
        Exchanger exchanger =
                servers.isEmpty() ? new SystemServers(context, wiring.system()) : new ServerList(context, servers);
        return new UnicastDns(exchanger, true);
    }

    private SearchPath systemSearchPath() {
        SearchPath known = systemSearchPath;
        if (known == null) {
            known = wiring.system().get().searchPath();
            systemSearchPath = known;
        }
        return known;
    }

    private static Duration timeout(DnsSettings settings) {
        Duration timeout = settings.timeout();
        if (timeout.compareTo(Duration.ofMillis(10)) < 0 || timeout.compareTo(LONGEST_TIMEOUT) > 0) {
            throw new DiscoveryException(
                    "dns.timeout is " + timeout + ": give one from 10ms to 1h with its unit, such as 5s");
        }
        return timeout;
    }

    private static List<Name> domains(List<String> search) {
        List<Name> domains = new ArrayList<>();
        for (String domain : search) {
            Name name = Names.parse(domain.strip());
            if (name != null) {
                domains.add(name);
            } else if (!domain.isBlank() && !domain.strip().equals(".")) {
                throw new DiscoveryException(
                        "dns.search holds '" + domain + "': give domain names, such as example.com");
            }
        }
        return domains;
    }

    private static InetSocketAddress server(String text) {
        HostPort server = HostPort.split(text.strip(), 53);
        if (server == null || Addresses.canonicalHost(server.host().split("%", -1)[0]) == null) {
            throw new DiscoveryException("dns.servers holds '" + text + "': write host, host:port or [IPv6]:port");
        }
        InetSocketAddress address = new InetSocketAddress(server.host(), server.port());
        if (address.isUnresolved()) {
            throw new DiscoveryException(
                    "dns.servers holds '" + text + "', which the system cannot find: give its IP address");
        }
        return address;
    }
}
