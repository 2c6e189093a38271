package io.github.dnsdiscovery.internal.client;

import io.github.dnsdiscovery.DiscoveryException;
import io.github.dnsdiscovery.DnsSettings;
import io.github.dnsdiscovery.internal.client.dnssec.Validator;
import io.github.dnsdiscovery.internal.client.https.HostMetaSession;
import io.github.dnsdiscovery.internal.client.multicast.MulticastContext;
import io.github.dnsdiscovery.internal.client.multicast.MulticastSession;
import io.github.dnsdiscovery.internal.client.system.SearchPath;
import io.github.dnsdiscovery.internal.client.unicast.Exchanger;
import io.github.dnsdiscovery.internal.client.unicast.QueryContext;
import io.github.dnsdiscovery.internal.client.unicast.ServerList;
import io.github.dnsdiscovery.internal.client.unicast.SystemServers;
import io.github.dnsdiscovery.internal.client.unicast.UnicastSession;
import io.github.dnsdiscovery.internal.dns.Addresses;
import io.github.dnsdiscovery.internal.dns.Answer;
import io.github.dnsdiscovery.internal.dns.DnsClient;
import io.github.dnsdiscovery.internal.dns.DnsSession;
import io.github.dnsdiscovery.internal.dns.Names;
import io.github.dnsdiscovery.internal.text.HostPort;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.xbill.DNS.Name;

/** Checks DNS settings and turns them into clients. Services that name the same servers share what is learned of them. */
public final class DnsClientFactory {

    private static final Duration LONGEST_TIMEOUT = Duration.ofHours(1);

    private final ClientResources resources;
    private final Map<List<Object>, DnsSession> sessions = new ConcurrentHashMap<>();
    private volatile @Nullable SearchPath systemSearchPath;

    public DnsClientFactory(ClientResources resources) {
        this.resources = resources;
    }

    /** May block, to find a server that is given by name. */
    public DnsClient unicast(DnsSettings settings) {
        List<InetSocketAddress> servers = new ArrayList<>();
        for (String text : settings.servers()) {
            InetSocketAddress server = server(text);
            if (!servers.contains(server)) {
                servers.add(server);
            }
        }
        List<Object> key = List.of(servers, settings.tcpOnly(), settings.trustAnchors(), settings.requireSigned());
        DnsSession dns = sessions.computeIfAbsent(key, absent -> client(servers, settings));
        return new Configured(settings, () -> dns);
    }

    public DnsClient multicast(DnsSettings settings) {
        if (settings.requireSigned()) {
            throw new DiscoveryException(
                    "multicast DNS is never signed: set dns.dnssec.require-signed to false for this service");
        }
        List<String> interfaces =
                settings.multicastInterfaces().stream().map(String::strip).toList();
        return new Configured(
                settings,
                () -> new MulticastSession(
                        new MulticastContext(resources.loop(), resources.ids(), resources.groups()), interfaces));
    }

    private DnsSession client(List<InetSocketAddress> servers, DnsSettings settings) {
        boolean dnssec = !settings.trustAnchors().isEmpty();
        if (settings.requireSigned() && !dnssec) {
            throw new DiscoveryException(
                    "dns.dnssec.require-signed has nothing to check against: set dns.dnssec.trust-anchors too");
        }
        QueryContext context =
                new QueryContext(resources.loop(), resources.transport(), resources.ids(), settings.tcpOnly(), dnssec);
        Exchanger exchanger =
                servers.isEmpty() ? new SystemServers(context, resources.system()) : new ServerList(context, servers);
        DnsSession unicast =
                new UnicastSession(dnssec ? new Validator(resources.loop(), exchanger, settings) : exchanger, !dnssec);
        return new HostMetaSession(unicast, resources.loop(), resources.blocking(), resources.https());
    }

    private SearchPath systemSearchPath() {
        SearchPath known = systemSearchPath;
        if (known == null) {
            known = resources.system().get().searchPath();
            systemSearchPath = known;
        }
        return known;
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

    private final class Configured implements DnsClient {
        private final Supplier<DnsSession> dns;
        private final Duration timeout;
        private final boolean dnssec;
        private final boolean requireSigned;
        private final @Nullable List<Name> search;

        Configured(DnsSettings settings, Supplier<DnsSession> dns) {
            this.dns = dns;
            this.timeout = settings.timeout();
            this.dnssec = !settings.trustAnchors().isEmpty();
            this.requireSigned = settings.requireSigned();
            this.search =
                    settings.search().isPresent() ? domains(settings.search().get()) : null;
            if (timeout.compareTo(Duration.ofMillis(10)) < 0 || timeout.compareTo(LONGEST_TIMEOUT) > 0) {
                throw new DiscoveryException(
                        "dns.timeout is " + timeout + ": give one from 10ms to 1h with its unit, such as 5s");
            }
        }

        @Override
        public DnsSession open() {
            return dns.get();
        }

        @Override
        public Duration timeout() {
            return timeout;
        }

        @Override
        public Answer vetStored(Answer answer) {
            if (requireSigned && !answer.validated()) {
                return Answer.failure(answer.question(), "it was stored without DNSSEC");
            }
            return dnssec || !answer.validated()
                    ? answer
                    : new Answer(
                            answer.question(),
                            answer.failed(),
                            answer.records(),
                            answer.additional(),
                            answer.ttl(),
                            false,
                            answer.said(),
                            answer.link());
        }

        @Override
        public List<Name> candidates(Name name) {
            if (search == null) {
                return systemSearchPath().candidates(name);
            }
            return search.isEmpty()
                    ? List.of(name)
                    : new SearchPath(search, systemSearchPath().ndots()).candidates(name);
        }
    }
}
