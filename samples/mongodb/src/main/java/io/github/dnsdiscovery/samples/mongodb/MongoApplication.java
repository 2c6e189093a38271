package io.github.dnsdiscovery.samples.mongodb;

import static java.util.Objects.requireNonNull;

import io.github.dnsdiscovery.DiscoveredService;
import io.github.dnsdiscovery.spring.Discovered;
import java.io.IOException;
import java.util.Arrays;
import org.springframework.boot.ApplicationRunner;
import org.springframework.boot.SpringApplication;
import org.springframework.boot.autoconfigure.SpringBootApplication;
import org.springframework.context.annotation.Bean;

/** Inserts an order, finds it and removes it again: on a local stand-in, or with {@code --uri=URI} on a real cluster. */
@SpringBootApplication
public class MongoApplication {

    public static void main(String[] args) throws IOException {
        SpringApplication application = new SpringApplication(MongoApplication.class);
        if (Arrays.stream(args).anyMatch(arg -> arg.startsWith("--uri="))) {
            application.run(args).close();
            return;
        }
        try (LocalCluster cluster = new LocalCluster()) {
            application.setDefaultProperties(cluster.settings());
            application.run(args).close();
        }
    }

    @Bean
    ApplicationRunner roundTrip(Orders orders, @Discovered("orders") DiscoveredService cluster) {
        return args -> {
            String id =
                    requireNonNull(orders.insert(new Order(null, "green tea")).id());
            System.out.printf("Found %s on %s%n", orders.findById(id).orElseThrow(), cluster.endpoints());
            orders.deleteById(id);
        };
    }
}
