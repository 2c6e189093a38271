package io.github.dnsdiscovery;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.github.dnsdiscovery.internal.dns.Addresses;
import io.github.dnsdiscovery.internal.loop.EventLoop;
import io.github.dnsdiscovery.internal.loop.TimeSource;
import io.github.dnsdiscovery.internal.server.DnsServer;
import io.github.dnsdiscovery.internal.server.Responder;
import io.github.dnsdiscovery.internal.server.ZoneResponder;
import io.github.dnsdiscovery.internal.zone.ZoneFile;
import io.github.dnsdiscovery.server.NameServer;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.net.InetSocketAddress;
import java.nio.channels.DatagramChannel;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The public API on its real threads. */
class DiscoveryThreadsTest {

    private static final String API = "srv://_api._tcp.example.com";

    @AutoClose
    final EventLoop serverLoop = new EventLoop(TimeSource.SYSTEM);

    final AtomicInteger port = new AtomicInteger(1);
    volatile boolean silent;
    DnsSettings dns;

    @BeforeEach
    void startServer() throws IOException {
        Responder zone = new ZoneResponder(() -> List.of(
                ZoneFile.parse("example.com.zone", ("_api._tcp SRV 0 0 " + port.get() + " a").getBytes(UTF_8))));
        DnsServer server = DnsServer.bind(serverLoop, new InetSocketAddress("127.0.0.1", 0), request -> {
            if (!silent) {
                zone.respond(request);
            }
        });
        serverLoop.start("test-server");
        dns = DnsSettings.defaults()
                .withServers(List.of(Addresses.format(server.address())))
                .withSearch(List.of());
    }

    @Test
    void aBlockedListenerHarmsNoOtherService() throws Exception {
        CountDownLatch release = new CountDownLatch(1);
        CompletableFuture<EndpointChange> received = new CompletableFuture<>();
        try (Discovery discovery = Discovery.builder().dns(dns).build()) {
            DiscoveredService slow = discovery.watch(ServiceSpec.of("api", API));
            DiscoveredService other = discovery.watch(ServiceSpec.of("api", API));
            slow.ready().join();
            other.ready().join();
            slow.addListener(change -> {
                try {
                    release.await();
                } catch (InterruptedException e) {
                    Thread.currentThread().interrupt();
                }
            });
            other.addListener(received::complete);
            port.set(2);
            slow.refresh().get(30, TimeUnit.SECONDS);
            other.refresh().get(30, TimeUnit.SECONDS);
            assertThat(received.get(30, TimeUnit.SECONDS).added())
                    .extracting(DiscoveredEndpoint::port)
                    .containsExactly(2);
            release.countDown();
        }
    }

    @Test
    void aDependentStageMayBlockOnAnotherLookup() throws Exception {
        try (Discovery discovery = Discovery.builder().dns(dns).build()) {
            CompletableFuture<Resolution> nested = CompletableFuture.allOf(discovery.resolve(API))
                    .thenApply(first -> discovery.resolve(API).join());
            assertThat(nested.get(30, TimeUnit.SECONDS).endpoints()).hasSize(1);
        }
    }

    @Test
    void closingFailsWhatIsUnderWayAndWhatComesLater() {
        silent = true;
        Discovery discovery = Discovery.builder().dns(dns).build();
        CompletableFuture<Resolution> inFlight = discovery.resolve(API);
        discovery.close();
        assertThatThrownBy(inFlight::join).hasMessageContaining("closed");
        assertThatThrownBy(discovery.resolve(API)::join).hasMessageContaining("closed");
        assertThatThrownBy(() -> discovery.watch(ServiceSpec.of("api", API))).hasMessageContaining("closed");
    }

    @Test
    void aHundredCyclesLeakNoThreadOrSocket(@TempDir Path folder) throws IOException {
        long descriptors = 0;
        for (int cycle = 0; cycle <= 100; cycle++) {
            try (NameServer mute = NameServer.builder().start();
                    Discovery discovery = Discovery.builder()
                            .dns(dns)
                            .snapshotDirectory(folder)
                            .build();
                    DatagramChannel blackHole = DatagramChannel.open().bind(new InetSocketAddress("127.0.0.1", 0))) {
                discovery.watch(ServiceSpec.of("waiting", API)
                        .withDns(dns.withServers(
                                List.of(Addresses.format((InetSocketAddress) blackHole.getLocalAddress())))));
                discovery.watch(ServiceSpec.of("refused", API)
                        .withDns(dns.withServers(List.of(mute.hostAndPort())).withTcpOnly(true)));
                discovery.watch(ServiceSpec.of("api", API)).ready().join();
            }
            if (cycle == 0) {
                descriptors = openDescriptors();
            }
        }
        assertThat(Thread.getAllStackTraces().keySet())
                .noneMatch(thread -> thread.getName().startsWith("dns-discovery"));
        // The JVM opens the odd file of its own; a leak would be one per cycle.
        assertThat(openDescriptors()).isLessThan(descriptors + 10);
    }

    private static long openDescriptors() {
        return ManagementFactory.getOperatingSystemMXBean() instanceof com.sun.management.UnixOperatingSystemMXBean unix
                ? unix.getOpenFileDescriptorCount()
                : 0;
    }
}
