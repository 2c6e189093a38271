package io.github.dnsdiscovery.spring.mongodb;

import com.mongodb.MongoClientSettings;
import io.github.dnsdiscovery.DiscoveredService;
import io.github.dnsdiscovery.DiscoveryException;
import io.github.dnsdiscovery.internal.starter.ManagedService;
import io.github.dnsdiscovery.spring.internal.mongodb.DriverDns;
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
     * Applies the service's URI, and has the driver take SRV, TXT and addresses from the service.
     *
     * @param settings must have no hosts yet
     * @return the same builder
     * @throws DiscoveryException if it is not a declared {@code mongodb+srv} service
     */
    public static MongoClientSettings.Builder configure(
            MongoClientSettings.Builder settings, DiscoveredService service) {
        ManagedService managed = ManagedService.of(service);
        if (managed == null || !DriverDns.serves(managed)) {
            throw new DiscoveryException("Service " + service.name()
                    + " cannot serve a MongoDB client: declare it with a URI that starts with mongodb+srv://.");
        }
        DriverDns dns = new DriverDns(managed, List.of(managed));
        dns.attachTo(settings.applyConnectionString(dns.connectionString(UnaryOperator.identity())));
        return settings;
    }
}
