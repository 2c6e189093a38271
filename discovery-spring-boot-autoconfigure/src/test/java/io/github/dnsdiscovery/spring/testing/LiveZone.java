package io.github.dnsdiscovery.spring.testing;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.concurrent.TimeUnit.SECONDS;

import io.github.dnsdiscovery.DiscoveredService;
import io.github.dnsdiscovery.EndpointChange;
import io.github.dnsdiscovery.internal.dns.Addresses;
import io.github.dnsdiscovery.internal.loop.EventLoop;
import io.github.dnsdiscovery.internal.loop.TimeSource;
import io.github.dnsdiscovery.internal.server.DnsServer;
import io.github.dnsdiscovery.internal.server.ZoneResponder;
import io.github.dnsdiscovery.internal.zone.Zone;
import io.github.dnsdiscovery.internal.zone.ZoneFile;
import io.github.dnsdiscovery.spring.autoconfigure.DiscoveryAutoConfiguration;
import io.github.dnsdiscovery.spring.autoconfigure.DiscoveryInitializer;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import org.springframework.boot.autoconfigure.AutoConfigurations;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;

/** A loopback name server for example.com, whose records a test can replace at any time. */
public final class LiveZone implements AutoCloseable {

    public final AtomicInteger queries = new AtomicInteger();
    private final EventLoop loop = new EventLoop(TimeSource.SYSTEM);
    private final DnsServer server;
    private final List<Runnable> held = new ArrayList<>();
    private volatile List<Zone> zones = List.of();
    private volatile boolean holding;

    public LiveZone(String... lines) {
        publish(lines);
        ZoneResponder responder = new ZoneResponder(() -> zones);
        try {
            server = DnsServer.bind(loop, new InetSocketAddress("127.0.0.1", 0), request -> {
                queries.incrementAndGet();
                if (holding) {
                    held.add(() -> responder.respond(request));
                } else {
                    responder.respond(request);
                }
            });
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        loop.start("test-server");
    }

    public void publish(String... lines) {
        zones = List.of(
                ZoneFile.parse("example.com.zone", ("@ TXT zone\n" + String.join("\n", lines)).getBytes(UTF_8)));
    }

    /** Delays all answers until {@link #release} is called. */
    public void hold() {
        holding = true;
    }

    public void release() {
        loop.execute(() -> {
            holding = false;
            held.forEach(Runnable::run);
            held.clear();
        });
    }

    /** Returns the properties that send every query to this server. */
    public String[] settings() {
        return new String[] {"discovery.dns.servers=" + Addresses.format(server.address()), "discovery.dns.search="};
    }

    public ApplicationContextRunner runner(Class<?>... autoConfigurations) {
        return new ApplicationContextRunner()
                .withInitializer(new DiscoveryInitializer())
                .withConfiguration(AutoConfigurations.of(DiscoveryAutoConfiguration.class))
                .withConfiguration(AutoConfigurations.of(autoConfigurations))
                .withPropertyValues(settings());
    }

    @Override
    public void close() {
        loop.close();
    }

    /**
     * Publishes the records and refreshes the service. Returns once the service's existing listeners have been notified
     * that its selection changed.
     */
    public void move(DiscoveredService service, String... lines) {
        CompletableFuture<EndpointChange> notified = new CompletableFuture<>();
        service.addSelectionListener(notified::complete);
        publish(lines);
        service.refresh().thenCompose(first -> service.refresh()).join();
        notified.orTimeout(30, SECONDS).join();
    }
}
