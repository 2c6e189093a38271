package io.github.dnsdiscovery.benchmarks;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.linecorp.armeria.client.ClientRequestContext;
import com.linecorp.armeria.client.Endpoint;
import com.linecorp.armeria.client.endpoint.DynamicEndpointGroup;
import com.linecorp.armeria.client.endpoint.EndpointGroup;
import com.linecorp.armeria.common.HttpMethod;
import com.linecorp.armeria.common.HttpRequest;
import io.github.dnsdiscovery.DiscoveredEndpoint;
import io.github.dnsdiscovery.DiscoveredService;
import io.github.dnsdiscovery.Discovery;
import io.github.dnsdiscovery.DnsSettings;
import io.github.dnsdiscovery.ServiceSpec;
import io.github.dnsdiscovery.server.NameServer;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.TearDown;

/** Reading a watched service, beside the class on which Armeria's DNS groups are built. Weights run from 1 to 10. */
@State(Scope.Benchmark)
@SuppressWarnings("NullAway.Init") // JMH calls the set-up method.
public class ReadBenchmark {

    @Param({"3", "1000"})
    public int size;

    private Discovery discovery;
    private DiscoveredService service;
    private EndpointGroup group;
    private ClientRequestContext context;

    @Setup
    public void watch() throws IOException {
        String zone = IntStream.range(0, size)
                .mapToObj(i -> "x 300 SRV 0 " + weight(i) + " 80 h" + i + "\n")
                .collect(Collectors.joining());
        try (NameServer server = NameServer.builder()
                .zone("bench.test.zone", new ByteArrayInputStream(zone.getBytes(UTF_8)))
                .start()) {
            discovery = Discovery.builder()
                    .dns(DnsSettings.defaults().withServers(List.of(server.hostAndPort())))
                    .build();
            service = discovery.watch(ServiceSpec.of("x", "srv://x.bench.test."));
            service.ready().join();
        }
        group = new DynamicEndpointGroup() {
            {
                setEndpoints(IntStream.range(0, size)
                        .mapToObj(i -> Endpoint.of("h" + i + ".bench.test", 80).withWeight(weight(i)))
                        .toList());
            }
        };
        context = ClientRequestContext.of(HttpRequest.of(HttpMethod.GET, "/"));
    }

    private static int weight(int index) {
        return 1 + index % 10;
    }

    @TearDown
    public void close() {
        discovery.close();
    }

    @Benchmark
    public List<DiscoveredEndpoint> endpointsOurs() {
        return service.endpoints();
    }

    @Benchmark
    public List<Endpoint> endpointsArmeria() {
        return group.endpoints();
    }

    @Benchmark
    public DiscoveredEndpoint selectOurs() {
        return service.select();
    }

    @Benchmark
    public @Nullable Endpoint selectArmeria() {
        return group.selectNow(context);
    }
}
