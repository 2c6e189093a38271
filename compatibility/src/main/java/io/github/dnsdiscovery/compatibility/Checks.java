package io.github.dnsdiscovery.compatibility;

import com.mongodb.client.MongoClient;
import io.github.dnsdiscovery.DiscoveredEndpoint;
import io.github.dnsdiscovery.DiscoveredService;
import io.github.dnsdiscovery.EndpointChange;
import io.github.dnsdiscovery.spring.Discovered;
import io.github.dnsdiscovery.spring.DiscoveredServices;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.bson.Document;
import org.springframework.beans.factory.annotation.Value;
import org.springframework.context.ApplicationContext;
import org.springframework.context.event.EventListener;
import org.springframework.stereotype.Component;
import org.springframework.web.client.RestClient;

/** One use of each feature that touches Boot's own API. */
@Component
class Checks {

    private final ApplicationContext context;
    private final DiscoveredService api;
    private final String mongoUri;
    private final CompletableFuture<EndpointChange> change = new CompletableFuture<>();

    Checks(
            ApplicationContext context,
            @Discovered("api") DiscoveredService api,
            @Value("${discovered.orders.uri}") String mongoUri) {
        this.context = context;
        this.api = api;
        this.mongoUri = mongoUri;
    }

    @EventListener
    void changed(EndpointChange event) {
        change.complete(event);
    }

    void run(World world) throws Exception {
        require(
                mongoUri.equals("mongodb://node.example.com:" + world.mongoPort()
                        + "/shop?tls=false&authSource=from-txt&directConnection=false"),
                "the property is " + mongoUri);
        var orders = context.getBean(MongoClient.class).getDatabase("shop").getCollection("orders");
        orders.insertOne(new Document("item", "tea"));
        require(orders.countDocuments() == 1, "MongoDB lost the document");

        RestClient actuator = RestClient.create(
                "http://127.0.0.1:" + context.getEnvironment().getProperty("local.server.port") + "/actuator/");
        Map.of(
                        "discovery/api",
                        "FRESH",
                        "health/dnsDiscovery",
                        "orders",
                        "info",
                        "mongodb+srv",
                        "metrics/discovery.lookups",
                        "outcome",
                        "env",
                        "token=******")
                .forEach((path, wanted) -> {
                    String reply =
                            String.valueOf(actuator.get().uri(path).retrieve().body(String.class));
                    require(reply.contains(wanted) && !reply.contains("s3cret"), path + " says " + reply);
                });

        String builder = context.containsBean("balanced") ? "balanced" : "restClientBuilder";
        RestClient http = context.getBean(builder, RestClient.Builder.class)
                .baseUrl("http://api")
                .build();
        require(status(http) == 200, "the first backend did not answer");
        world.publishBackend(1);
        require(change.get(30, TimeUnit.SECONDS).added().equals(api.endpoints()), "the event differs from the service");
        require(status(http) == 202, "traffic did not move to the second backend");
        for (ExtraChecks extra : context.getBeanProvider(ExtraChecks.class)) {
            extra.run((records, services) -> publish(world, records, services));
        }
    }

    /** A service that has had no records would ask again only after its back-off, of up to 30 s. */
    private void publish(World world, String records, String... services) throws IOException {
        Map<DiscoveredService, List<DiscoveredEndpoint>> before = Stream.of(services)
                .map(context.getBean(DiscoveredServices.class)::get)
                .collect(Collectors.toMap(service -> service, DiscoveredService::endpoints));
        world.publish(1, records);
        long start = System.nanoTime();
        before.forEach((service, old) -> {
            while (service.endpoints().equals(old)) {
                require(System.nanoTime() - start < TimeUnit.SECONDS.toNanos(30), service.name() + " did not change");
                service.refresh().join();
            }
        });
    }

    private static int status(RestClient http) {
        return http.get().uri("/").retrieve().toBodilessEntity().getStatusCode().value();
    }

    static void require(boolean holds, String otherwise) {
        if (!holds) {
            throw new IllegalStateException(otherwise);
        }
    }
}
