package io.github.dnsdiscovery.spring.mongodb;

import com.mongodb.MongoClientSettings;
import io.github.dnsdiscovery.DiscoveredService;
import io.github.dnsdiscovery.DiscoveryException;
import io.github.dnsdiscovery.internal.starter.ManagedService;
import io.github.dnsdiscovery.spring.internal.mongodb.MongoDnsAdapter;
import java.util.List;
import java.util.function.UnaryOperator;

/**
 * Points a MongoDB client at a {@code mongodb+srv} service:
 *
 * <pre>{@code MongoClients.create(DiscoveredMongo.configure(MongoClientSettings.builder(), reports).build())}</pre>
 */
public final class DiscoveredMongo {

    private DiscoveredMongo() {}

    /**
     * Applies the service's URI to the settings, and makes the driver get its SRV records, TXT record and addresses
     * from the service.
     *
     * @param settings a builder that has no hosts yet
     * @return the same builder
     * @throws DiscoveryException if the service is not a declared {@code mongodb+srv} service
     */
    public static MongoClientSettings.Builder configure(
            MongoClientSettings.Builder settings, DiscoveredService service) {
        ManagedService managed = ManagedService.of(service);
        if (managed == null || !MongoDnsAdapter.isMongoService(managed)) {
            throw new DiscoveryException(
                    "Service " + service.name() + " cannot be used by a MongoDB client. Set discovery.services."
                            + service.name() + ".uri to a URI that starts with mongodb+srv://.");
        }
        MongoDnsAdapter dns = new MongoDnsAdapter(managed, List.of(managed));
        dns.attachTo(settings.applyConnectionString(dns.connectionString(UnaryOperator.identity())));
        return settings;
    }
}
