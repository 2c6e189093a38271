package io.github.dnsdiscovery.it;

import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;

import io.github.dnsdiscovery.DiscoveredService;
import io.github.dnsdiscovery.EndpointChange;
import io.github.dnsdiscovery.ServiceState;
import io.github.dnsdiscovery.server.NameServer;
import io.github.dnsdiscovery.spring.DiscoveredServices;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import org.springframework.boot.WebApplicationType;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.boot.builder.SpringApplicationBuilder;
import org.springframework.boot.jdbc.autoconfigure.DataSourceAutoConfiguration;
import org.springframework.boot.mongodb.autoconfigure.MongoAutoConfiguration;
import org.springframework.context.ConfigurableApplicationContext;

/** A Boot application with one service, {@code db}, and the zone that it comes from. */
final class Application implements AutoCloseable {
    @EnableAutoConfiguration(exclude = MongoAutoConfiguration.class)
    static class WithDatabase {}

    @EnableAutoConfiguration(exclude = DataSourceAutoConfiguration.class)
    static class WithMongo {}

    @EnableAutoConfiguration(exclude = {DataSourceAutoConfiguration.class, MongoAutoConfiguration.class})
    static class WithoutDatabase {}

    private final Path zone;
    private NameServer dns;
    private ConfigurableApplicationContext context;

    Application(Path folder, String... records) throws IOException {
        zone = folder.resolve("example.com.zone");
        publish(records);
        dns = NameServer.builder().zone(zone).start();
    }

    void publish(String... records) throws IOException {
        Files.move(
                Files.writeString(zone.resolveSibling("next"), "$TTL 0\n" + String.join("\n", records)),
                zone,
                StandardCopyOption.ATOMIC_MOVE);
    }

    /** Stops the application first, if it runs. */
    Application start(List<Class<?>> sources, String... settings) {
        stop();
        context = new SpringApplicationBuilder(sources.toArray(Class<?>[]::new))
                .web(WebApplicationType.NONE)
                .properties(
                        "discovery.dns.servers=" + dns.hostAndPort(),
                        "discovery.dns.timeout=500ms",
                        "discovery.dns.search=")
                .properties(
                        Stream.of(settings).anyMatch(setting -> setting.contains("mongodb+srv"))
                                ? Map.of()
                                : Map.of("discovery.services.db.min-refresh", "100ms"))
                .run(Stream.of(settings).map(setting -> "--" + setting).toArray(String[]::new));
        return this;
    }

    <T> T bean(Class<T> type) {
        return context.getBean(type);
    }

    DiscoveredService service() {
        return bean(DiscoveredServices.class).get("db");
    }

    /** Returns when the clients have been told of the change. */
    void move(String... records) throws IOException {
        CompletableFuture<EndpointChange> received = new CompletableFuture<>();
        service().addSelectionListener(received::complete);
        publish(records);
        received.orTimeout(30, SECONDS).join();
    }

    /** Like {@link #move}, without the wait for the name server to notice the file. */
    void moveAtOnce(String... records) throws IOException {
        InetSocketAddress address = dns.address();
        publish(records);
        dns.close();
        dns = NameServer.builder().address(address).zone(zone).start();
        // The first call may join a lookup that began before the change.
        service().refresh().thenCompose(joined -> service().refresh()).join();
    }

    void closeNameServer() {
        dns.close();
    }

    /** Returns when the service knows. */
    void stopDns() {
        closeNameServer();
        assertThat(service()
                        .refresh()
                        .thenCompose(joined -> service().refresh())
                        .join()
                        .state())
                .isEqualTo(ServiceState.STALE);
    }

    @Override
    public void close() {
        stop();
        dns.close();
    }

    private void stop() {
        if (context != null) {
            context.close();
        }
    }
}
