package io.github.dnsdiscovery.spring.internal.config;

import io.github.dnsdiscovery.DiscoveryException;
import io.github.dnsdiscovery.DnsSettings;
import io.github.dnsdiscovery.Retry;
import io.github.dnsdiscovery.ServiceSpec;
import io.github.dnsdiscovery.internal.starter.SafeText;
import io.github.dnsdiscovery.server.NameServer;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.context.properties.ConfigurationProperties;
import org.springframework.boot.context.properties.NestedConfigurationProperty;
import org.springframework.boot.context.properties.bind.DefaultValue;
import org.springframework.boot.context.properties.bind.Name;

/**
 * The settings under {@code discovery}. {@link ServiceDeclarations} binds them before any bean exists. They are not a
 * bean, so that the actuator cannot show the passwords in their URIs.
 *
 * @param enabled Whether to enable DNS discovery. When false, there are no discovery beans and no discovered.*
 *     properties.
 * @param services Services to discover, by name.
 * @param dns DNS settings for all services.
 * @param snapshot Storage of the last good answers on disk.
 * @param embedded Embedded name server.
 * @param mongodb MongoDB integration.
 * @param http HTTP client integration.
 * @param cloud Spring Cloud integration.
 */
@ConfigurationProperties("discovery")
public record DiscoveryProperties(
        @DefaultValue("true") boolean enabled,
        @DefaultValue Map<String, Service> services,
        @DefaultValue Dns dns,
        @DefaultValue Snapshot snapshot,
        @DefaultValue Embedded embedded,
        @DefaultValue Mongodb mongodb,
        @DefaultValue Http http,
        @DefaultValue Cloud cloud) {

    /**
     * Returns the DNS settings that apply to every service. An embedded name server replaces {@code dns.servers} and the
     * system's search domains, so that a test never queries production's servers.
     */
    public DnsSettings sharedDns(@Nullable NameServer embeddedServer) {
        if (embeddedServer == null) {
            return dns.applyTo(DnsSettings.defaults());
        }
        return dns.applyTo(DnsSettings.defaults().withSearch(List.of()))
                .withServers(List.of(embeddedServer.hostAndPort()));
    }

    /**
     * Returns the settings of a declared service.
     *
     * @throws DiscoveryException if all of its values are empty, so that Boot has bound nothing for it
     */
    public Service service(String name) {
        Service service = services.get(ServiceDeclarations.uniform(name));
        if (service == null) {
            throw missingUri(name);
        }
        return service;
    }

    private static DiscoveryException missingUri(String name) {
        return new DiscoveryException("Service " + name + " has no URI.");
    }

    /** Describes why a service's settings were refused, with the action that fits. */
    public ConfigurationProblem problemOf(String name, DiscoveryException refusal) {
        String description = String.valueOf(refusal.getMessage());
        String prefix = "discovery.services." + name;
        Service service = services.get(ServiceDeclarations.uniform(name));
        String uri = service == null ? null : service.uri();
        if (uri == null || uri.isBlank()) {
            return new ConfigurationProblem(
                    description,
                    "Set " + prefix + ".uri to a URI such as srv://_" + name
                            + "._tcp.example.com, or remove the other settings under " + prefix + ".");
        }
        if (uri.contains("${")) {
            return new ConfigurationProblem(
                    description,
                    "Set the property that " + prefix
                            + ".uri refers to. If the text is not a placeholder, percent-encode its { as %7B.");
        }
        return new ConfigurationProblem(
                description,
                "Correct the settings under " + prefix + ", or those under discovery.dns that the service inherits.");
    }

    /** Returns whether start-up may continue without the service, because it is optional or DNS is disabled for it. */
    public boolean isOptional(Service service) {
        Boolean dnsEnabled = service.dns().enabled() != null ? service.dns().enabled() : dns.enabled();
        return service.optional() || Boolean.FALSE.equals(dnsEnabled);
    }

    /**
     * The settings of one service. Boot's annotation processor does not describe the values of a map, so each key's
     * description and default are in additional-spring-configuration-metadata.json.
     */
    public record Service(
            @Nullable String uri,
            boolean optional,
            @DefaultValue List<String> fallback,
            @Nullable Duration minRefresh,
            @Nullable Duration maxRefresh,
            @Nullable Duration maxStale,
            @Nullable Duration maxStaleEmpty,
            @Nullable Duration removeAfter,
            @Nullable Duration checkInterval,
            boolean resolveAddresses,
            @Nullable Integer port,
            @Nullable String serverName,
            @DefaultValue List<String> allowedDomains,
            @Nullable Integer ejectAfter,
            @Nullable Retry retry,
            @Nullable Duration failoverAfter,
            @Nullable Duration drainTimeout,
            @DefaultValue Dns dns) {

        /** Converts these settings for the core. A setting that is null keeps the core's default. */
        public ServiceSpec toSpec(String name, DnsSettings sharedDns) {
            if (uri == null || uri.isBlank()) {
                throw missingUri(name);
            }
            if (uri.contains("${")) {
                // The message does not quote the placeholder, which might be part of a password.
                throw new DiscoveryException(
                        "The URI of service " + name + " contains a ${...} placeholder that no property resolves.");
            }
            ServiceSpec spec = ServiceSpec.of(name, uri)
                    .withFallback(fallback)
                    .withResolveAddresses(resolveAddresses)
                    .withAllowedDomains(allowedDomains)
                    .withDns(dns.applyTo(sharedDns));
            if (minRefresh != null) {
                spec = spec.withMinRefresh(minRefresh);
            }
            if (maxRefresh != null) {
                spec = spec.withMaxRefresh(maxRefresh);
            }
            if (maxStale != null) {
                spec = spec.withMaxStale(maxStale);
            }
            if (maxStaleEmpty != null) {
                spec = spec.withMaxStaleEmpty(maxStaleEmpty);
            }
            if (checkInterval != null) {
                spec = spec.withCheckInterval(checkInterval);
            }
            if (removeAfter != null) {
                spec = spec.withRemoveAfter(removeAfter);
            }
            if (ejectAfter != null) {
                spec = spec.withEjectAfter(ejectAfter);
            }
            if (retry != null) {
                spec = spec.withRetry(retry);
            }
            if (failoverAfter != null) {
                spec = spec.withFailoverAfter(failoverAfter);
            }
            if (drainTimeout != null) {
                spec = spec.withDrainTimeout(drainTimeout);
            }
            if (serverName != null && !serverName.isBlank()) {
                spec = spec.withServerName(serverName);
            }
            if (port != null) {
                spec = spec.withPort(port);
            }
            return spec;
        }

        @Override
        public String toString() {
            return SafeText.masked(String.valueOf(uri));
        }
    }

    /**
     * DNS settings, for all services or for one. A value that is not set is null, so that a service inherits the shared
     * value.
     *
     * @param enabled Whether to send DNS queries. When false, a service uses its fallback, or starts with no endpoints.
     * @param addressTypes Address records to query: ipv4, ipv6 or both. Defaults to both, or to ipv4 if
     *     java.net.preferIPv4Stack is set.
     * @param servers Name servers in order of preference, each as host, host:port or [IPv6]:port. Defaults to the
     *     system's name servers.
     * @param search Search domains for srv and dns names that do not end in a dot. Defaults to the system's search
     *     domains.
     * @param timeout Maximum time for one lookup, including its retries and follow-up queries.
     * @param tcpOnly Whether to send every query over TCP.
     * @param multicastInterfaces Names of the network interfaces to use for multicast DNS. Defaults to all interfaces
     *     that support multicast.
     * @param dnssec DNSSEC validation.
     */
    public record Dns(
            @Nullable Boolean enabled,
            @Nullable List<String> addressTypes,
            @Nullable List<String> servers,
            @Nullable List<String> search,
            @Nullable Duration timeout,
            @Nullable Boolean tcpOnly,
            @Nullable List<String> multicastInterfaces,
            @NestedConfigurationProperty @DefaultValue Dnssec dnssec) {

        /** Returns the base settings, with each value that is set here in place of the base's. */
        DnsSettings applyTo(DnsSettings base) {
            DnsSettings settings = base;
            if (enabled != null) {
                settings = settings.withEnabled(enabled);
            }
            if (addressTypes != null) {
                settings = settings.withAddressTypes(addressTypes);
            }
            if (servers != null) {
                settings = settings.withServers(servers);
            }
            if (search != null) {
                settings = settings.withSearch(search);
            }
            if (timeout != null) {
                settings = settings.withTimeout(timeout);
            }
            if (tcpOnly != null) {
                settings = settings.withTcpOnly(tcpOnly);
            }
            if (multicastInterfaces != null) {
                settings = settings.withMulticastInterfaces(multicastInterfaces);
            }
            if (dnssec.trustAnchors() != null) {
                settings = settings.withTrustAnchors(dnssec.trustAnchors());
            }
            if (dnssec.requireSigned() != null) {
                settings = settings.withRequireSigned(dnssec.requireSigned());
            }
            return settings;
        }
    }

    /**
     * The embedded name server.
     *
     * @param zones Locations of zone files, such as classpath:example.com.zone. When set, a name server on a loopback
     *     port serves these zones and replaces discovery.dns.servers.
     */
    public record Embedded(@DefaultValue List<String> zones) {}

    /**
     * DNSSEC validation.
     *
     * @param trustAnchors Trust anchors, as DS or DNSKEY records in zone file syntax. Setting at least one enables
     *     DNSSEC validation.
     * @param requireSigned Whether to reject answers that are not signed with DNSSEC.
     */
    public record Dnssec(
            @Nullable List<String> trustAnchors, @Nullable Boolean requireSigned) {}

    /**
     * Storage of the last good answers on disk.
     *
     * @param directory Directory in which to store the last good answers, so that the application can start while DNS
     *     is down. By default, nothing is stored.
     * @param maxWait Maximum time that start-up waits for DNS when a usable snapshot exists. The lookup continues in
     *     the background.
     */
    public record Snapshot(
            @Nullable String directory,
            @Name("wait") @DefaultValue("1800ms") Duration maxWait) {}

    /**
     * MongoDB integration.
     *
     * @param service Name of the mongodb+srv service that the application's MongoClient connects to. Leave blank for
     *     none.
     */
    public record Mongodb(@Nullable String service) {}

    /**
     * HTTP client integration.
     *
     * @param enabled Whether clients from Boot's RestClient, RestTemplate and WebClient builders send requests for
     *     http://NAME.discovered/ to the service NAME. Also applies to http://NAME/ if the service's scheme is
     *     http+srv, https+srv or openstack.
     */
    public record Http(@DefaultValue("true") boolean enabled) {}

    /**
     * Spring Cloud integration.
     *
     * @param enabled Whether to make the services available to Spring Cloud, and notify it when their endpoints change.
     * @param refreshScope Whether to refresh all beans in the refresh scope when a service's endpoints change.
     */
    public record Cloud(
            @DefaultValue("true") boolean enabled,
            @DefaultValue("false") boolean refreshScope) {}
}
