package io.github.dnsdiscovery.spring.internal.mongodb;

import static java.util.Objects.requireNonNull;

import com.mongodb.ConnectionString;
import com.mongodb.MongoClientSettings;
import com.mongodb.spi.dns.DnsClient;
import com.mongodb.spi.dns.DnsException;
import com.mongodb.spi.dns.InetAddressResolver;
import io.github.dnsdiscovery.DiscoveredEndpoint;
import io.github.dnsdiscovery.DiscoveredService;
import io.github.dnsdiscovery.DiscoveryException;
import io.github.dnsdiscovery.DnsSettings;
import io.github.dnsdiscovery.ServiceState;
import io.github.dnsdiscovery.ServiceStatus;
import io.github.dnsdiscovery.internal.spi.AnnouncedHosts;
import io.github.dnsdiscovery.internal.spi.ClientRouter;
import io.github.dnsdiscovery.internal.starter.ManagedService;
import io.github.dnsdiscovery.internal.starter.SafeText;
import java.net.InetAddress;
import java.net.UnknownHostException;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;

/**
 * Answers a MongoDB client's SRV, TXT and address lookups from a service. The driver keeps its {@code mongodb+srv} URI
 * and does its own polling. Applications copy settings from one client to another, so an adapter may also be asked
 * about other clusters, declared or not.
 */
public final class MongoDnsAdapter implements DnsClient, InetAddressResolver {

    private static final Duration REFRESH_TIMEOUT = Duration.ofSeconds(1);
    private static final Duration RESCAN_INTERVAL = Duration.ofSeconds(60);

    private static final Pattern SRV_SERVICE_NAME = Pattern.compile("(?i)[?&;]srvServiceName=([^&;]*)");

    private final ManagedService clientService;
    private final List<ManagedService> declared;
    private final Supplier<DnsClient> fallbackDnsClient;
    private final AtomicBoolean srvRequested = new AtomicBoolean();
    private final Set<String> undeclaredHosts = ConcurrentHashMap.newKeySet();

    /**
     * The service whose SRV records the driver last asked for, and to whose members it therefore connects. It is null
     * if that cluster is not a declared service.
     */
    private volatile @Nullable ManagedService lastScanned;

    public MongoDnsAdapter(ManagedService clientService, List<ManagedService> declared) {
        this(clientService, declared, JndiDnsClient::driverDefault);
    }

    public MongoDnsAdapter(
            ManagedService clientService, List<ManagedService> declared, Supplier<DnsClient> fallbackDnsClient) {
        this.clientService = clientService;
        this.declared = declared;
        this.fallbackDnsClient = fallbackDnsClient;
        this.lastScanned = clientService;
    }

    public static boolean isMongoService(ManagedService service) {
        return service.service().scheme().equals("mongodb+srv");
    }

    /**
     * Finds the service for an SRV host. {@code srvServiceName} is null for a TXT lookup, because all services of one
     * host share that record.
     */
    static @Nullable ManagedService findByHost(
            String host, @Nullable String srvServiceName, List<ManagedService> services) {
        return services.stream()
                .filter(service -> srvServiceName == null || srvServiceName.equalsIgnoreCase(srvServiceNameOf(service)))
                .filter(service -> isSameHost(host, service.hostName()))
                .findFirst()
                .orElse(null);
    }

    private static String srvServiceNameOf(ManagedService service) {
        return SRV_SERVICE_NAME
                .matcher(service.canonicalUri())
                .results()
                .map(option -> option.group(1))
                .reduce("mongodb", (earlier, later) -> later);
    }

    /**
     * Returns the service's connection string. The driver looks up the TXT record in the constructor of {@link
     * ConnectionString}, before any client settings apply, so this adapter is passed to that constructor.
     */
    public ConnectionString connectionString(UnaryOperator<String> complete) {
        ServiceStatus status = clientService.service().status();
        // A fallback URL has its own credentials, database and options.
        boolean usesFallbackUrl = status.state() == ServiceState.FALLBACK
                && clientService.spec().fallback().stream().anyMatch(entry -> entry.contains("://"));
        // The driver rejects SRV targets outside the URI's parent domain. A fallback or a test may name such hosts.
        boolean needsPlainUri = usesFallbackUrl
                || !status.endpoints().stream().map(DiscoveredEndpoint::host).allMatch(clientService::couldList);
        return needsPlainUri
                ? new ConnectionString(complete.apply(status.uri().orElseThrow().toString()))
                : new ConnectionString(complete.apply(clientService.canonicalUri()), this);
    }

    /**
     * Installs this adapter in the settings. A DNS client or an address resolver that the application has set stays in
     * place.
     */
    public void attachTo(MongoClientSettings.Builder settings) {
        MongoClientSettings before = settings.build();
        if (before.getDnsClient() instanceof MongoDnsAdapter) {
            return;
        }
        if (before.getDnsClient() == null) {
            settings.dnsClient(this);
        }
        if (before.getInetAddressResolver() == null) {
            MongoServerListener listener = new MongoServerListener(this::serviceOf);
            settings.inetAddressResolver(this)
                    .applyToServerSettings(
                            servers -> servers.addServerListener(listener).addServerMonitorListener(listener))
                    .applyToConnectionPoolSettings(pool -> pool.addConnectionPoolListener(listener));
        }
        settings.applyToClusterSettings(
                cluster -> cluster.addClusterListener(new ReplicaSetMembersListener(clientService.service())));
        // Creating the router starts the address lookups, and marks the service as in use.
        var unused = clientService.service().router();
        if (clientService.spec().dns().map(DnsSettings::enabled).orElse(true)
                && clientService.service().status().lastSuccess().isEmpty()) {
            LoggerFactory.getLogger(MongoDnsAdapter.class)
                    .warn(
                            "Service {} has had no answer from DNS, so its MongoDB client starts without the options in the TXT record, and will not read them later. If that record sets authSource or replicaSet, logins or connections may fail until a restart. To avoid this, add those options to discovery.services.{}.uri.",
                            clientService.name(),
                            clientService.name());
        }
    }

    /**
     * Returns the service that resolves a host, or null if the JVM must. A host that no SRV record lists is taken to be
     * a member that the last scanned cluster announced.
     */
    private @Nullable ManagedService serviceOf(String host) {
        return Stream.concat(Stream.ofNullable(lastScanned), declared.stream())
                .filter(service -> service.service().endpoints().stream()
                        .anyMatch(endpoint -> endpoint.host().equals(host)))
                .findFirst()
                .orElse(undeclaredHosts.contains(host) ? null : lastScanned);
    }

    @Override
    public List<InetAddress> lookupByName(String host) throws UnknownHostException {
        ManagedService service = serviceOf(host);
        return service == null ? List.of(InetAddress.getAllByName(host)) : addressesOf(service.service(), host);
    }

    /** Returns a host's addresses. It blocks only while none is known. */
    private static List<InetAddress> addressesOf(DiscoveredService service, String host) throws UnknownHostException {
        AnnouncedHosts hosts = ClientRouter.of(service).announcedHosts();
        if (service.endpoints().stream().noneMatch(endpoint -> isSameHost(host, endpoint.host()))) {
            // The servers announced a member that the SRV records lack, so the records may have changed.
            hosts.requestRescan();
        }
        try {
            return hosts.addressesOf(host).get();
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new UnknownHostException("Interrupted while waiting for the address of " + SafeText.printable(host));
        } catch (ExecutionException e) {
            throw new UnknownHostException(requireNonNull(e.getCause()).getMessage());
        }
    }

    private static boolean isSameHost(String host, String nameWithoutDot) {
        return host.equalsIgnoreCase(nameWithoutDot) || host.equalsIgnoreCase(nameWithoutDot + ".");
    }

    @Override
    public List<String> getResourceRecordData(String name, String type) {
        boolean isTxt = type.equals("TXT");
        String host = isTxt ? name : name.replaceFirst("^_[^.]+\\._tcp\\.", "");
        // Two services may share a host, and differ in their options.
        ManagedService service = findByHost(
                host,
                isTxt ? null : name.replaceFirst("^_([^.]+).*", "$1"),
                Stream.concat(Stream.of(clientService), declared.stream()).toList());
        if (isTxt) {
            return service == null ? fallbackDnsClient.get().getResourceRecordData(name, type) : txtRecords(service);
        }
        lastScanned = service;
        if (service != null) {
            return srvRecords(service);
        }
        List<String> records = fallbackDnsClient.get().getResourceRecordData(name, type);
        records.forEach(
                record -> undeclaredHosts.add(record.replaceAll(".* |\\.$", "").toLowerCase(Locale.ROOT)));
        return records;
    }

    private static List<String> txtRecords(ManagedService service) {
        return service.service().endpoints().stream()
                .limit(1)
                .map(endpoint -> endpoint.attributes().entrySet().stream()
                        .filter(option -> !option.getKey().equals("tls"))
                        .map(option -> option.getKey() + "=" + SafeText.percentEncoded(option.getValue()))
                        .collect(Collectors.joining("&")))
                .filter(options -> !options.isEmpty())
                .toList();
    }

    /**
     * Returns the SRV records. The driver's first request uses the result of start-up's lookup, if that is recent. Any
     * other request triggers a lookup, because the driver polls on its own schedule and a cached answer would delay a
     * change further.
     */
    private List<String> srvRecords(ManagedService service) {
        ServiceStatus status = service.service().status();
        if (srvRequested.getAndSet(true)
                || status.lastSuccess()
                        .filter(time -> time.plus(RESCAN_INTERVAL).isBefore(Instant.now()))
                        .isPresent()) {
            status = service.refreshWithin(REFRESH_TIMEOUT);
        }
        if (status.endpoints().isEmpty()) {
            String cause = "Service " + service.name() + " has no endpoint: "
                    + status.lastError().orElse("");
            throw new DnsException(cause, new DiscoveryException(cause));
        }
        return status.endpoints().stream()
                .map(endpoint -> "0 0 " + endpoint.port() + " " + endpoint.host() + ".")
                .toList();
    }
}
