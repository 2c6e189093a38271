package io.github.dnsdiscovery.spring.internal.mongodb;

import static java.util.Objects.requireNonNull;

import com.mongodb.ConnectionString;
import com.mongodb.MongoClientSettings;
import com.mongodb.ServerAddress;
import com.mongodb.connection.ClusterSettings;
import io.github.dnsdiscovery.ServiceState;
import io.github.dnsdiscovery.internal.starter.ManagedService;
import io.github.dnsdiscovery.spring.internal.config.StartupFailure;
import io.github.dnsdiscovery.spring.internal.runtime.DiscoveryRuntime;
import io.github.dnsdiscovery.spring.internal.runtime.ManagedServices;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.boot.ssl.SslBundle;
import org.springframework.core.env.ConfigurableEnvironment;

/**
 * An application's {@code mongodb+srv} services. The default service is the one that {@code discovery.mongodb.service}
 * names, and clients without an address of their own connect to it.
 */
public final class MongoServices {

    static final String SETTING = "discovery.mongodb.service";

    private static final Logger LOG = LoggerFactory.getLogger(MongoServices.class);

    private final ConfigurableEnvironment environment;
    private final List<ManagedService> declared;
    private final @Nullable ManagedService defaultService;
    private final @Nullable BootMongoProperties boot;
    private @Nullable Boolean overridden;

    /**
     * {@code boot} is null if there is no default service, or if the application has its own {@code
     * MongoConnectionDetails} bean.
     */
    MongoServices(ConfigurableEnvironment environment, @Nullable BootMongoProperties boot) {
        ManagedServices registry = DiscoveryRuntime.of(environment).registry();
        this.environment = environment;
        this.boot = boot;
        this.declared = registry.services().stream()
                .filter(MongoDnsAdapter::isMongoService)
                .toList();
        this.defaultService = boot == null
                ? null
                : registry.find(environment.getRequiredProperty(SETTING).strip());
        if (boot != null && (defaultService == null || !MongoDnsAdapter.isMongoService(defaultService))) {
            throw StartupFailure.ofSettings(
                    SETTING + " must be the name of a declared service whose URI starts with mongodb+srv://.",
                    "Correct " + SETTING
                            + ", or declare the cluster with discovery.services.NAME.uri: mongodb+srv://cluster.example.com.",
                    registry.names());
        }
    }

    /** Returns whether the settings name an SRV host, or other hosts than the driver's default of localhost. */
    static boolean hasAddress(ClusterSettings cluster) {
        return cluster.getSrvHost() != null || !cluster.getHosts().equals(List.of(new ServerAddress()));
    }

    /**
     * Returns the default service, or null if there is none or Boot's own address overrides it. The first call decides,
     * and not the constructor, because a test may add properties until a client is created.
     */
    synchronized @Nullable ManagedService defaultService() {
        if (defaultService == null || boot == null) {
            return null;
        }
        if (overridden == null) {
            String overriding = AddressPrecedence.overridingKey(
                    environment,
                    boot.prefix(),
                    DiscoveryRuntime.of(environment).registry().names());
            overridden = overriding != null;
            if (overridden) {
                LOG.info(
                        "MongoDB clients connect to the address in Boot's own settings and not to service {}, because {} is set in a higher property source than {}.",
                        defaultService.name(),
                        overriding,
                        SETTING);
            } else if (boot.areOverriddenBy(defaultService.canonicalUri())) {
                LOG.warn(
                        "MongoDB clients log in with the credentials in discovery.services.{}.uri, and ignore {}.username and {}.password. Remove the credentials that you do not mean.",
                        defaultService.name(),
                        boot.prefix(),
                        boot.prefix());
            } else if (boot.havePasswordWithoutUser(defaultService.canonicalUri())) {
                LOG.warn(
                        "{}.password is ignored because no user name is set, so MongoDB clients connect without logging in. Set {}.username too.",
                        boot.prefix(),
                        boot.prefix());
            }
        }
        return overridden ? null : defaultService;
    }

    /** Returns the default service's connection string, or Boot's own if that overrides the service. */
    ConnectionString connectionString() {
        BootMongoProperties settings = requireNonNull(boot);
        ManagedService service = defaultService();
        if (service == null) {
            return settings.connectionString().get();
        }
        return new MongoDnsAdapter(service, declared).connectionString(settings::complete);
    }

    /**
     * Attaches a {@link MongoDnsAdapter} if the settings are for a declared service, and leaves other settings
     * unchanged.
     */
    void customize(MongoClientSettings.Builder settings) {
        ClusterSettings cluster = settings.build().getClusterSettings();
        ManagedService service = defaultService();
        String srvHost = cluster.getSrvHost();
        if (srvHost != null) {
            service = MongoDnsAdapter.findByHost(
                    srvHost,
                    cluster.getSrvServiceName(),
                    Stream.concat(Stream.ofNullable(service), declared.stream()).toList());
        } else if (service != null && hasAddress(cluster) && !isFallbackOf(service, cluster.getHosts())) {
            service = null;
        }
        if (service != null) {
            new MongoDnsAdapter(service, declared).attachTo(settings);
        }
    }

    private static boolean isFallbackOf(ManagedService service, List<ServerAddress> hosts) {
        // A test's endpoints lie outside the URI's domain, and are used as a fallback is.
        boolean listedByDns = service.service().state() != ServiceState.FALLBACK
                && hosts.stream().map(ServerAddress::getHost).allMatch(service::couldList);
        return !listedByDns
                && hosts.equals(service.service().endpoints().stream()
                        .map(endpoint -> new ServerAddress(endpoint.host(), endpoint.port()))
                        .toList());
    }

    /**
     * Adapts settings that Boot does not customize. Settings without an address get the {@link #connectionString()}.
     * Settings that do not concern a service are returned unchanged.
     */
    MongoClientSettings applyTo(MongoClientSettings original) {
        MongoClientSettings.Builder settings = MongoClientSettings.builder(original);
        boolean needsAddress = boot != null && !hasAddress(original.getClusterSettings());
        if (needsAddress) {
            ConnectionString address = connectionString();
            settings.applyConnectionString(address);
            if (address.getRequiredReplicaSetName() == null) {
                settings.applyToClusterSettings(cluster -> cluster.requiredReplicaSetName(
                        original.getClusterSettings().getRequiredReplicaSetName()));
            }
            if (original.getSslSettings().getContext() == null) {
                SslBundle bundle = requireNonNull(boot).sslBundle().get();
                if (bundle != null) {
                    settings.applyToSslSettings(ssl -> ssl.enabled(true).context(bundle.createSslContext()));
                }
            }
        }
        customize(settings);
        MongoClientSettings adapted = settings.build();
        return needsAddress || adapted.getDnsClient() instanceof MongoDnsAdapter ? adapted : original;
    }
}
