package io.github.dnsdiscovery.spring.autoconfigure;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.dnsdiscovery.EndpointChange;
import io.github.dnsdiscovery.spring.DiscoveredServices;
import io.github.dnsdiscovery.spring.testing.LiveZone;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.context.event.EventListener;

class ParentContextTest {
    @AutoClose
    final LiveZone zone = new LiveZone("db SRV 0 0 1 node");

    static class Listener {
        final List<String> received = new CopyOnWriteArrayList<>();

        @EventListener
        void on(EndpointChange change) {
            received.add(change.service());
        }
    }

    @Test
    void aChildPassesOnlyTheEventsOfItsOwnServicesToItsParent() {
        ApplicationContextRunner runner =
                zone.runner().withPropertyValues("discovery.services.shared.uri=srv://db.example.com");
        Listener parentListener = new Listener();
        Listener childListener = new Listener();
        runner.withBean("above", Listener.class, () -> parentListener)
                .run(parent -> runner.withParent(parent)
                        .withBean("below", Listener.class, () -> childListener)
                        .withPropertyValues("discovery.services.own.uri=srv://db.example.com")
                        .run(child -> {
                            DiscoveredServices services = child.getBean("discoveredServices", DiscoveredServices.class);
                            for (String name : List.of("shared", "own")) {
                                CompletableFuture<EndpointChange> published = new CompletableFuture<>();
                                services.get(name).addListener(published::complete);
                                zone.publish("db SRV 0 0 2 node");
                                services.get(name)
                                        .refresh()
                                        .thenCompose(first -> published)
                                        .orTimeout(30, TimeUnit.SECONDS)
                                        .join();
                            }
                            assertThat(childListener.received).containsExactly("shared", "own");
                            assertThat(parentListener.received).containsExactly("own");
                        }));
    }
}
