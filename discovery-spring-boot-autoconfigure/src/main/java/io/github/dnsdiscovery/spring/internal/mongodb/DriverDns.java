package io.github.dnsdiscovery.spring.internal.mongodb;

import com.mongodb.ConnectionString;
import com.mongodb.MongoClientSettings;
import com.mongodb.ServerAddress;
import com.mongodb.connection.ClusterSettings;
import com.mongodb.spi.dns.DnsClient;
import com.mongodb.spi.dns.DnsException;
import io.github.dnsdiscovery.DiscoveredService;
import io.github.dnsdiscovery.DiscoveryException;
import io.github.dnsdiscovery.DnsSettings;
import io.github.dnsdiscovery.ServiceStatus;
import io.github.dnsdiscovery.internal.starter.ManagedService;
import io.github.dnsdiscovery.internal.starter.SafeText;
import io.github.dnsdiscovery.spring.internal.config.StartupFailure;
import io.github.dnsdiscovery.spring.internal.runtime.DiscoveryRuntime;
import java.net.InetAddress;
import java.net.URI;
import java.net.UnknownHostException;
import java.time.Duration;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;
import org.springframework.core.env.ConfigurableEnvironment;

/** Answers the driver's DNS questions from a service. The driver keeps its own {@code mongodb+srv} URI and polling. */
public final class DriverDns implements DnsClient {

    private static final Duration PATIENCE = Duration.ofSeconds(1);

    private final ManagedService managed;
    private final DiscoveredService service;
    private final AtomicBoolean seeded = new AtomicBoolean();

    private final ConfigurableEnvironment environment;
    private final Supplier<DnsClient> forOtherClusters;
    private final String host;
    private final Set<String> otherClustersHosts = ConcurrentHashMap.newKeySet();
    private @Nullable Boolean overruled;

    public DriverDns(ConfigurableEnvironment environment, Supplier<DnsClient> forOtherClusters) {
        this.environment = environment;
        this.forOtherClusters = forOtherClusters;
        DiscoveryRuntime runtime = DiscoveryRuntime.of(environment);
        String name =
                environment.getRequiredProperty("discovery.mongodb.service").strip();
        ManagedService named = runtime.registry().find(name);
        if (named == null || !named.service().scheme().equals("mongodb+srv")) {
            throw StartupFailure.ofSettings(
                    List.of(
                            "discovery.mongodb.service must be the name of a declared service whose URI starts with mongodb+srv://."),
                    runtime.registry().names());
        }
        this.managed = named;
        this.service = named.service();
        this.host = named.hostName();
    }

    /** Worked out when the client is made, since a test may add its properties as late as that. */
    private synchronized boolean isOverruled(String bootPrefix) {
        if (overruled == null) {
            overruled = OwnAddress.isSetByATest(environment, bootPrefix);
            if (!overruled && isDnsEnabled() && service.status().lastSuccess().isEmpty()) {
                LoggerFactory.getLogger(DriverDns.class)
                        .warn(
                                "The MongoDB client starts without the TXT record of service {}, and reads it only once. Put authSource and replicaSet into the URI if it needs them.",
                                service.name());
            }
        }
        return overruled;
    }

    private boolean isDnsEnabled() {
        return managed.spec().dns().map(DnsSettings::enabled).orElse(true);
    }

    /** The driver looks TXT up inside this constructor, so the settings' own DNS client would come too late. */
    ConnectionString connectionString(String bootPrefix, Supplier<ConnectionString> boots) {
        if (isOverruled(bootPrefix)) {
            return boots.get();
        }
        // As a seed list, a fallback such as localhost would fail the driver's check of its domain.
        Optional<URI> fixed =
                isDnsEnabled() ? Optional.empty() : service.status().uri();
        return fixed.isPresent()
                ? new ConnectionString(fixed.get().toString())
                : new ConnectionString(managed.canonicalUri(), this);
    }

    /** Applications also hand Boot's customizers to their clients for other clusters. */
    void customize(String bootPrefix, MongoClientSettings.Builder settings) {
        settings.applyToClusterSettings(cluster -> {
            ClusterSettings chosen = cluster.build();
            boolean ours = chosen.getSrvHost() != null
                    ? isOurHost(chosen.getSrvHost())
                    : chosen.getHosts().equals(List.of(new ServerAddress()));
            if (ours && !isOverruled(bootPrefix)) {
                settings.dnsClient(this).inetAddressResolver(this::addressesOf);
            }
        });
    }

    private List<InetAddress> addressesOf(String server) throws UnknownHostException {
        return otherClustersHosts.contains(server) ? List.of(InetAddress.getAllByName(server)) : managed.addressesOf(server);
    }

    private boolean isOurHost(String name) {
        return name.equalsIgnoreCase(host) || name.equalsIgnoreCase(host + ".");
    }

    @Override
    public List<String> getResourceRecordData(String name, String type) {
        if (isOurHost(type.equals("TXT") ? name : name.replaceFirst("^_[^.]+\\._tcp\\.", ""))) {
            return type.equals("TXT") ? txt() : srv();
        }
        List<String> records = forOtherClusters.get().getResourceRecordData(name, type);
        if (!type.equals("TXT")) {
            records.forEach(record ->
                    otherClustersHosts.add(record.replaceAll(".* |\\.$", "").toLowerCase(Locale.ROOT)));
        }
        return records;
    }

    private List<String> txt() {
        return service.endpoints().stream()
                .limit(1)
                .map(endpoint -> endpoint.attributes().entrySet().stream()
                        .filter(option -> !option.getKey().equals("tls"))
                        .map(option -> option.getKey() + "=" + SafeText.percentEncoded(option.getValue()))
                        .collect(Collectors.joining("&")))
                .filter(options -> !options.isEmpty())
                .toList();
    }

    /** Start-up has just looked. Later the driver asks at its own pace, and our schedule must not add a delay to that. */
    private List<String> srv() {
        ServiceStatus status = seeded.getAndSet(true) ? managed.refreshWithin(PATIENCE) : service.status();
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
