package io.github.dnsdiscovery.spring.internal.mongodb;

import com.mongodb.ConnectionString;
import com.mongodb.MongoClientSettings;
import com.mongodb.spi.dns.DnsClient;
import com.mongodb.spi.dns.DnsException;
import io.github.dnsdiscovery.DiscoveredService;
import io.github.dnsdiscovery.DiscoveryException;
import io.github.dnsdiscovery.ServiceStatus;
import io.github.dnsdiscovery.internal.starter.HostAddresses;
import io.github.dnsdiscovery.internal.starter.ManagedService;
import io.github.dnsdiscovery.internal.starter.SafeText;
import io.github.dnsdiscovery.spring.internal.config.StartupFailure;
import io.github.dnsdiscovery.spring.internal.runtime.DiscoveryRuntime;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.Collectors;
import org.slf4j.LoggerFactory;
import org.springframework.core.env.ConfigurableEnvironment;

/** Answers the driver's DNS questions from a service. The driver keeps its own {@code mongodb+srv} URI and polling. */
public final class DriverDns implements DnsClient {

    private static final Duration PATIENCE = Duration.ofSeconds(1);

    private final ManagedService managed;
    private final DiscoveredService service;
    private final HostAddresses addresses;
    private final AtomicBoolean seeded = new AtomicBoolean();

    public DriverDns(ConfigurableEnvironment environment) {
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
        this.addresses = named.newHostAddresses();
        if (service.status().lastSuccess().isEmpty()) {
            LoggerFactory.getLogger(DriverDns.class)
                    .warn(
                            "The MongoDB client starts without the TXT record of service {}, and reads it only once."
                                    + " Put authSource and replicaSet into the URI if it needs them.",
                            service.name());
        }
    }

    /** The driver looks TXT up inside this constructor, so the settings' own DNS client would come too late. */
    public ConnectionString connectionString() {
        return new ConnectionString(managed.canonicalUri(), this);
    }

    public void customize(MongoClientSettings.Builder settings) {
        settings.dnsClient(this).inetAddressResolver(addresses::of);
    }

    @Override
    public List<String> getResourceRecordData(String name, String type) {
        return type.equals("TXT") ? txt() : srv();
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
