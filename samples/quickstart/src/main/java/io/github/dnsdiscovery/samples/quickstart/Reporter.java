package io.github.dnsdiscovery.samples.quickstart;

import io.github.dnsdiscovery.DiscoveredEndpoint;
import io.github.dnsdiscovery.EndpointChange;
import io.github.dnsdiscovery.spring.DiscoveredServices;
import java.util.List;
import org.springframework.boot.context.event.ApplicationReadyEvent;
import org.springframework.context.event.EventListener;
import org.springframework.core.env.Environment;
import org.springframework.stereotype.Component;

/** Prints what was discovered, and each change. */
@Component
class Reporter {

    private final DiscoveredServices services;
    private final Environment environment;

    Reporter(DiscoveredServices services, Environment environment) {
        this.services = services;
        this.environment = environment;
    }

    @EventListener(ApplicationReadyEvent.class)
    void started() {
        System.out.println("\nDiscovered:");
        for (String name : services.all().keySet()) {
            String key = "discovered." + name + ".hosts";
            System.out.printf("  %-30s %s%n", "${" + key + "}", environment.getProperty(key));
        }
        System.out.printf(
                "%nLook:  curl localhost:%s/actuator/discovery%n", environment.getProperty("local.server.port"));
        String zone = environment.getProperty("discovery.embedded.zones", "");
        if (zone.startsWith("file:")) {
            System.out.printf(
                    "Edit:  %s (the _api._tcp records change here within seconds)%n", zone.substring("file:".length()));
        }
    }

    @EventListener
    void changed(EndpointChange change) {
        System.out.printf(
                "%s changed: added %s, removed %s%n", change.service(), hosts(change.added()), hosts(change.removed()));
    }

    private static List<String> hosts(List<DiscoveredEndpoint> endpoints) {
        return endpoints.stream().map(DiscoveredEndpoint::hostAndPort).toList();
    }
}
