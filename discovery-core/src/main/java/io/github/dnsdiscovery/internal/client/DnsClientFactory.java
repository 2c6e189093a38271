package io.github.dnsdiscovery.internal.client;

import io.github.dnsdiscovery.DiscoveryException;
import io.github.dnsdiscovery.DnsSettings;
import io.github.dnsdiscovery.internal.client.dnssec.Validator;
import io.github.dnsdiscovery.internal.client.https.HostMetaSession;
import io.github.dnsdiscovery.internal.client.multicast.MulticastContext;
import io.github.dnsdiscovery.internal.client.multicast.MulticastQuerier;
import io.github.dnsdiscovery.internal.client.multicast.Subscription;
import io.github.dnsdiscovery.internal.client.system.SystemConfig;
import io.github.dnsdiscovery.internal.client.transport.SharedSockets;
import io.github.dnsdiscovery.internal.client.unicast.Exchanger;
import io.github.dnsdiscovery.internal.client.unicast.QueryContext;
import io.github.dnsdiscovery.internal.client.unicast.ServerList;
import io.github.dnsdiscovery.internal.client.unicast.SystemServers;
import io.github.dnsdiscovery.internal.client.unicast.UnicastSession;
import io.github.dnsdiscovery.internal.dns.Addresses;
import io.github.dnsdiscovery.internal.dns.Announcements;
import io.github.dnsdiscovery.internal.dns.DnsClient;
import io.github.dnsdiscovery.internal.dns.DnsClient.JvmFallback;
import io.github.dnsdiscovery.internal.dns.DnsSession;
import io.github.dnsdiscovery.internal.dns.EmbeddedServers;
import io.github.dnsdiscovery.internal.text.HostPort;
import io.github.dnsdiscovery.internal.text.Lists;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Validates DNS settings and creates clients from them. Services that use the same name servers share what is known
 * about those servers, such as which are down.
 */
public final class DnsClientFactory {
    private final ClientResources resources;
    private final SystemConfig system;
    private final boolean nameServersOnly;
    private @Nullable MulticastQuerier querier;
    private final Map<List<Object>, Exchanger> exchangers = new ConcurrentHashMap<>();

    public DnsClientFactory(ClientResources resources) {
        this(resources, false);
    }

    /** @param nameServersOnly whether the name servers also get the questions for multicast DNS and for host-meta documents */
    public DnsClientFactory(ClientResources resources, boolean nameServersOnly) {
        this.nameServersOnly = nameServersOnly;
        this.resources = resources;
        this.system = new SystemConfig(resources.system(), resources.hosts(), resources.loop(), resources.fileReader());
    }

    /** Returns a client for ordinary DNS. It may block, to resolve a name server that is given by name. */
    public DnsClient unicast(DnsSettings settings) {
        List<InetSocketAddress> servers = new ArrayList<>();
        for (String text : Lists.tidy(settings.servers())) {
            InetSocketAddress server = server(text, settings.enabled());
            if (!servers.contains(server)) {
                servers.add(server);
            }
        }

        List<Object> key = List.of(servers, settings.tcpOnly(), settings.trustAnchors(), settings.requireSigned());
        Exchanger exchanger = exchangers.computeIfAbsent(key, absent -> exchanger(servers, settings));
        boolean validating = !settings.trustAnchors().isEmpty();
        Supplier<DnsSession> sessions = () -> openSession(exchanger, validating);
        JvmFallback jvmFallback = JvmFallback.ANY_HOST;
        if (settings.enabled() && validating) {
            jvmFallback = JvmFallback.NONE;
        } else if (EmbeddedServers.containsAny(servers)) {
            jvmFallback = JvmFallback.CLIENT_TARGETS;
        }
        return new ConfiguredClient(settings, sessions, Announcements.NONE, jvmFallback, system, resources);
    }

    /**
     * Returns a client for multicast DNS. Each service needs its own, since the client tracks that service's questions.
     */
    public synchronized DnsClient multicast(DnsSettings settings) {
        if (nameServersOnly) {
            return unicast(settings);
        }
        if (settings.requireSigned()) {
            throw new DiscoveryException(
                    "multicast DNS is never signed. Set discovery.services.NAME.dns.dnssec.require-signed to false for this service");
        }
        if (querier == null) {
            querier = new MulticastQuerier(new MulticastContext(resources.loop(), resources.ids(), resources.groups()));
        }
        Subscription subscription = new Subscription(querier, Lists.tidy(settings.multicastInterfaces()));
        return new ConfiguredClient(
                settings, subscription::open, subscription, JvmFallback.ANY_HOST, system, resources);
    }

    private DnsSession openSession(Exchanger exchanger, boolean validating) {
        DnsSession dns = new UnicastSession(
                exchanger, new SharedSockets(resources.transport(), resources.loop()), resources.loop(), validating);
        return nameServersOnly
                ? dns
                : new HostMetaSession(dns, resources.loop(), resources.blocking(), resources.https());
    }

    private Exchanger exchanger(List<InetSocketAddress> servers, DnsSettings settings) {
        boolean dnssec = !settings.trustAnchors().isEmpty();
        if (settings.requireSigned() && !dnssec) {
            throw new DiscoveryException(
                    "discovery.dns.dnssec.require-signed is true, but signatures cannot be checked without a trust anchor. Set discovery.dns.dnssec.trust-anchors too");
        }
        QueryContext context =
                new QueryContext(resources.loop(), resources.transport(), resources.ids(), settings.tcpOnly(), dnssec);
        Exchanger exchanger = servers.isEmpty() ? new SystemServers(context, system) : new ServerList(context, servers);
        return dnssec ? Validator.over(exchanger, resources.loop(), settings) : exchanger;
    }

    private static InetSocketAddress server(String text, boolean resolve) {
        HostPort server = HostPort.split(text, 53);
        if (server == null || Addresses.canonicalHost(server.host().split("%", -1)[0]) == null) {
            throw new DiscoveryException("discovery.dns.servers has the malformed entry '" + text
                    + "'. Write host, host:port or [IPv6]:port");
        }
        if (!resolve) {
            return InetSocketAddress.createUnresolved(server.host(), server.port());
        }
        InetSocketAddress address = new InetSocketAddress(server.host(), server.port());
        if (address.isUnresolved()) {
            throw new DiscoveryException("discovery.dns.servers has the entry '" + text
                    + "', which the JVM cannot resolve. Write the name server's IP address");
        }
        return address;
    }
}
