package io.github.dnsdiscovery.spring.internal.mongodb;

import com.mongodb.ConnectionString;
import com.mongodb.MongoClientSettings;
import com.mongodb.spi.dns.DnsClient;
import com.mongodb.spi.dns.DnsException;
import com.mongodb.spi.dns.InetAddressResolver;
import io.github.dnsdiscovery.DiscoveredEndpoint;
import io.github.dnsdiscovery.DiscoveryException;
import io.github.dnsdiscovery.DnsSettings;
import io.github.dnsdiscovery.ServiceState;
import io.github.dnsdiscovery.ServiceStatus;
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
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;

/**
 * Answers a client's DNS questions from a service. The driver keeps its own {@code mongodb+srv} URI and polling.
 * Applications copy settings from one client to another, so it may also be asked about any other cluster.
 */
public final class DriverDns implements DnsClient, InetAddressResolver {

    private static final Duration PATIENCE = Duration.ofSeconds(1);
    private static final Duration RESCAN_INTERVAL = Duration.ofSeconds(60);

    private static final Pattern SRV_SERVICE_NAME = Pattern.compile("(?i)[?&;]srvServiceName=([^&;]*)");

    private final ManagedService own;
    private final List<ManagedService> declared;
    private final Supplier<DnsClient> forOtherClusters;
    private final AtomicBoolean seeded = new AtomicBoolean();
    private final Set<String> otherClustersHosts = ConcurrentHashMap.newKeySet();

    /** The one that the driver last scanned, which is whose members it dials; null for a cluster that is none of ours. */
    private volatile @Nullable ManagedService scanned;

    public DriverDns(ManagedService own, List<ManagedService> declared) {
        this(own, declared, JndiDns::orProvided);
    }

    public DriverDns(ManagedService own, List<ManagedService> declared, Supplier<DnsClient> forOtherClusters) {
        this.own = own;
        this.declared = declared;
        this.forOtherClusters = forOtherClusters;
        this.scanned = own;
    }

    public static boolean serves(ManagedService service) {
        return service.service().scheme().equals("mongodb+srv");
    }

    /** {@code srvServiceName} is null for TXT, which all of a host's services share. */
    static @Nullable ManagedService withHost(
            String host, @Nullable String srvServiceName, List<ManagedService> services) {
        return services.stream()
                .filter(service -> srvServiceName == null || srvServiceName.equalsIgnoreCase(srvServiceNameOf(service)))
                .filter(service ->
                        host.equalsIgnoreCase(service.hostName()) || host.equalsIgnoreCase(service.hostName() + "."))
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

    /** The driver looks TXT up inside this constructor, so the settings' own DNS client would come too late. */
    public ConnectionString connectionString(UnaryOperator<String> complete) {
        ServiceStatus status = own.service().status();
        // As a seed list, a fallback outside the parent domain would fail the driver's check.
        boolean plain = status.state() == ServiceState.FALLBACK
                && !status.endpoints().stream().map(DiscoveredEndpoint::host).allMatch(own::couldList);
        return plain
                ? new ConnectionString(complete.apply(status.uri().orElseThrow().toString()))
                : new ConnectionString(complete.apply(own.canonicalUri()), this);
    }

    /** Leaves a DNS client or a resolver of the application's own in place. */
    public void attachTo(MongoClientSettings.Builder settings) {
        MongoClientSettings before = settings.build();
        if (before.getDnsClient() instanceof DriverDns) {
            return;
        }
        if (before.getDnsClient() == null) {
            settings.dnsClient(this);
        }
        if (before.getInetAddressResolver() == null) {
            ServerReports reports = new ServerReports(this::serviceOf);
            settings.inetAddressResolver(this)
                    .applyToServerSettings(
                            servers -> servers.addServerListener(reports).addServerMonitorListener(reports))
                    .applyToConnectionPoolSettings(pool -> pool.addConnectionPoolListener(reports));
        }
        var unused = own.service().router();
        if (own.spec().dns().map(DnsSettings::enabled).orElse(true)
                && own.service().status().lastSuccess().isEmpty()) {
            LoggerFactory.getLogger(DriverDns.class)
                    .warn(
                            "The MongoDB client starts without the TXT record of service {}, and reads it only once. Put authSource and replicaSet into the URI if it needs them.",
                            own.name());
        }
    }

    private @Nullable ManagedService serviceOf(String host) {
        return Stream.concat(Stream.ofNullable(scanned), declared.stream())
                .filter(service -> service.service().endpoints().stream()
                        .anyMatch(endpoint -> endpoint.host().equals(host)))
                .findFirst()
                .orElse(otherClustersHosts.contains(host) ? null : scanned);
    }

    @Override
    public List<InetAddress> lookupByName(String host) throws UnknownHostException {
        ManagedService service = serviceOf(host);
        return service == null ? List.of(InetAddress.getAllByName(host)) : service.addressesOf(host);
    }

    @Override
    public List<String> getResourceRecordData(String name, String type) {
        boolean txt = type.equals("TXT");
        String host = txt ? name : name.replaceFirst("^_[^.]+\\._tcp\\.", "");
        // Two services may share a host, and differ in their options.
        ManagedService service = withHost(
                host,
                txt ? null : name.replaceFirst("^_([^.]+).*", "$1"),
                Stream.concat(Stream.of(own), declared.stream()).toList());
        if (txt) {
            return service == null ? forOtherClusters.get().getResourceRecordData(name, type) : txt(service);
        }
        scanned = service;
        if (service != null) {
            return srv(service);
        }
        List<String> records = forOtherClusters.get().getResourceRecordData(name, type);
        records.forEach(record ->
                otherClustersHosts.add(record.replaceAll(".* |\\.$", "").toLowerCase(Locale.ROOT)));
        return records;
    }

    private static List<String> txt(ManagedService service) {
        return service.service().endpoints().stream()
                .limit(1)
                .map(endpoint -> endpoint.attributes().entrySet().stream()
                        .filter(option -> !option.getKey().equals("tls"))
                        .map(option -> option.getKey() + "=" + SafeText.percentEncoded(option.getValue()))
                        .collect(Collectors.joining("&")))
                .filter(options -> !options.isEmpty())
                .toList();
    }

    /** Start-up has just looked. Later the driver asks at its own pace, and our schedule must not add a delay to that. */
    private List<String> srv(ManagedService service) {
        ServiceStatus status = service.service().status();
        if (seeded.getAndSet(true)
                || status.lastSuccess()
                        .filter(time -> time.plus(RESCAN_INTERVAL).isBefore(Instant.now()))
                        .isPresent()) {
            status = service.refreshWithin(PATIENCE);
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
