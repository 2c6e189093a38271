package io.github.dnsdiscovery.samples.http;

import static java.util.concurrent.CompletableFuture.completedFuture;

import io.github.dnsdiscovery.DiscoveredService;
import io.github.dnsdiscovery.EndpointChange;
import io.github.dnsdiscovery.spring.DiscoveredServices;
import java.io.IOException;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import org.springframework.boot.SpringApplication;
import org.springframework.boot.autoconfigure.SpringBootApplication;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.web.client.RestClient;

/** Calls {@code http://orders/} while backends die and the zone changes. One failed request would end it with an error. */
@SpringBootApplication
public class HttpClientApplication {

    private static final int REQUESTS = 200;

    public static void main(String[] args) throws IOException {
        try (Fleet fleet = new Fleet()) {
            fleet.publish(Map.of("red", 3, "green", 1));
            SpringApplication application = new SpringApplication(HttpClientApplication.class);
            application.setDefaultProperties(
                    Map.of("discovery.embedded.zones", fleet.zone().toUri().toString()));
            try (ConfigurableApplicationContext context = application.run(args)) {
                RestClient orders = context.getBean(RestClient.Builder.class)
                        .baseUrl("http://orders")
                        .build();
                show(fleet, orders, context.getBean(DiscoveredServices.class).get("orders"));
            }
        }
    }

    private static void show(Fleet fleet, RestClient orders, DiscoveredService service) throws IOException {
        send("red and green weigh 3 and 1", orders, completedFuture(true));

        fleet.stop("red");
        send("red has died, and DNS does not know", orders, completedFuture(true));

        CompletableFuture<EndpointChange> change = new CompletableFuture<>();
        service.addListener(change::complete);
        fleet.publish(Map.of("green", 1, "blue", 3));
        send("the zone is being changed", orders, change.orTimeout(30, TimeUnit.SECONDS));
        send("green and blue weigh 1 and 3", orders, completedFuture(true));
        System.out.println("No request failed.");
    }

    private static void send(String situation, RestClient orders, CompletableFuture<?> until) {
        Map<String, Integer> answers = new TreeMap<>();
        for (int sent = 0; sent < REQUESTS || !until.isDone(); sent++) {
            answers.merge(String.valueOf(orders.get().uri("/").retrieve().body(String.class)), 1, Integer::sum);
        }
        until.join();
        System.out.printf("%-38s %s%n", situation, answers);
    }
}
