package io.github.dnsdiscovery.samples.http;

import static java.util.concurrent.CompletableFuture.completedFuture;

import io.github.dnsdiscovery.DiscoveredService;
import io.github.dnsdiscovery.EndpointChange;
import io.github.dnsdiscovery.spring.DiscoveredServices;
import java.io.IOException;
import java.time.Duration;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import org.springframework.boot.SpringApplication;
import org.springframework.boot.autoconfigure.SpringBootApplication;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.web.client.RestClient;

/** Calls a service while backends die and the zone changes. One failed request would end it with an error. */
@SpringBootApplication
public class HttpClientApplication {

    private static final int REQUESTS = 200;

    /** As in application.yml. */
    private static final Duration CONNECT_TIMEOUT = Duration.ofSeconds(2);

    public static void main(String[] args) throws IOException {
        try (Fleet fleet = new Fleet()) {
            fleet.publish(Map.of("red", 3, "green", 1));
            SpringApplication application = new SpringApplication(HttpClientApplication.class);
            application.setDefaultProperties(
                    Map.of("discovery.embedded.zones", fleet.zone().toUri().toString()));
            try (ConfigurableApplicationContext context = application.run(args)) {
                RestClient orders = context.getBean(RestClient.Builder.class)
                        .baseUrl("http://orders.discovered")
                        .build();
                show(fleet, orders, context.getBean(DiscoveredServices.class).get("orders"));
            }
        }
    }

    private static void show(Fleet fleet, RestClient orders, DiscoveredService service) throws IOException {
        send("red and green weigh 3 and 1", orders, completedFuture(true));

        fleet.silence("green");
        send("green is silent, and DNS does not know", orders, completedFuture(true));

        CompletableFuture<EndpointChange> restored = new CompletableFuture<>();
        service.addSelectionListener(selection -> {
            if (!selection.added().isEmpty()) {
                restored.complete(selection);
            }
        });
        fleet.revive("green");
        restored.orTimeout(30, TimeUnit.SECONDS).join();
        send("green is back", orders, completedFuture(true));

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
        int slow = 0;
        for (int sent = 0; sent < REQUESTS || !until.isDone(); sent++) {
            long start = System.nanoTime();
            answers.merge(String.valueOf(orders.get().uri("/").retrieve().body(String.class)), 1, Integer::sum);
            slow += System.nanoTime() - start >= CONNECT_TIMEOUT.toNanos() ? 1 : 0;
        }
        until.join();
        System.out.printf("%-39s %s; %d waited for the connect timeout%n", situation, answers, slow);
    }
}
