package io.github.dnsdiscovery.spring.internal.grpc;

import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import io.github.dnsdiscovery.DiscoveredService;
import io.github.dnsdiscovery.spring.DiscoveredServices;
import io.github.dnsdiscovery.spring.autoconfigure.DiscoveryGrpcAutoConfiguration;
import io.github.dnsdiscovery.spring.testing.LiveZone;
import io.github.dnsdiscovery.spring.testing.SilentPort;
import io.grpc.Attributes;
import io.grpc.CallOptions;
import io.grpc.ClientStreamTracer;
import io.grpc.Context;
import io.grpc.InsecureServerCredentials;
import io.grpc.ManagedChannel;
import io.grpc.ManagedChannelBuilder;
import io.grpc.Metadata;
import io.grpc.NameResolverRegistry;
import io.grpc.Server;
import io.grpc.ServerCredentials;
import io.grpc.TlsServerCredentials;
import io.grpc.health.v1.HealthCheckRequest;
import io.grpc.health.v1.HealthCheckResponse;
import io.grpc.health.v1.HealthCheckResponse.ServingStatus;
import io.grpc.health.v1.HealthGrpc;
import io.grpc.netty.NettyServerBuilder;
import io.grpc.stub.ClientCalls;
import io.grpc.stub.StreamObserver;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.security.KeyStore;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import java.util.stream.Stream;
import javax.net.ssl.KeyManagerFactory;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.springframework.boot.autoconfigure.ssl.SslAutoConfiguration;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.context.ApplicationContext;
import org.springframework.grpc.autoconfigure.client.GrpcClientAutoConfiguration;
import org.springframework.grpc.client.GrpcChannelFactory;

class GrpcRoutingTest {
    final List<Server> servers = new ArrayList<>();
    final Map<String, Integer> ports = new HashMap<>();
    volatile String lastResponder;

    @AutoClose
    final LiveZone zone = new LiveZone();

    final ApplicationContextRunner runner = zone.runner(
                    DiscoveryGrpcAutoConfiguration.class, GrpcClientAutoConfiguration.class, SslAutoConfiguration.class)
            .withPropertyValues(
                    "discovery.services.pods.uri=srv://pods.example.com",
                    "discovery.services.pods.resolve-addresses=true",
                    "discovery.services.pods.max-stale-empty=0s",
                    "spring.grpc.client.channels.stock.address=discovered:///pods");

    @BeforeEach
    void startPods() throws IOException {
        for (String pod : List.of("a", "b", "c")) {
            start(pod, InsecureServerCredentials.create());
        }
    }

    private void start(String pod, ServerCredentials credentials) throws IOException {
        Server server = NettyServerBuilder.forAddress(new InetSocketAddress("127.0.0.1", 0), credentials)
                .addService(new HealthGrpc.HealthImplBase() {
                    @Override
                    public void check(HealthCheckRequest request, StreamObserver<HealthCheckResponse> reply) {
                        lastResponder = pod;
                        reply.onNext(HealthCheckResponse.getDefaultInstance());
                        reply.onCompleted();
                    }

                    @Override
                    public void watch(HealthCheckRequest request, StreamObserver<HealthCheckResponse> reply) {
                        reply.onNext(HealthCheckResponse.newBuilder()
                                .setStatus(pod.equals("a") ? ServingStatus.NOT_SERVING : ServingStatus.SERVING)
                                .build());
                    }
                })
                .build()
                .start();
        servers.add(server);
        ports.put(pod, server.getPort());
    }

    @AfterEach
    void stopPods() {
        servers.forEach(Server::shutdownNow);
    }

    private String srv(String pod, int priority, int weight) {
        return "pods SRV " + priority + " " + weight + " " + ports.get(pod) + " " + pod + "\n" + pod + " A 127.0.0.1";
    }

    private static DiscoveredService pods(ApplicationContext context) {
        return context.getBean(DiscoveredServices.class).get("pods");
    }

    private Supplier<String> caller(ApplicationContext context) {
        var stub = HealthGrpc.newBlockingStub(
                context.getBean(GrpcChannelFactory.class).createChannel("stock"));
        return () -> {
            stub.withDeadlineAfter(15, SECONDS).check(HealthCheckRequest.getDefaultInstance());
            return lastResponder;
        };
    }

    private static void callUntil(Supplier<String> call, String pod) {
        assertThat(Stream.generate(call).limit(50_000).anyMatch(pod::equals))
                .as("a call reached " + pod)
                .isTrue();
    }

    @Test
    void aNewPodGetsItsShareAndOneThatLeftGetsNothing() {
        zone.publish(srv("a", 0, 1), srv("c", 1, 100));
        runner.run(context -> {
            Supplier<String> call = caller(context);
            assertThat(call.get()).isEqualTo("a");

            zone.move(pods(context), srv("a", 0, 1), srv("b", 0, 9), srv("c", 1, 100));
            callUntil(call, "b");
            List<String> seen = Stream.generate(call).limit(500).toList();
            assertThat(seen).containsOnly("a", "b");
            // The bounds are seven standard deviations from the expected 450.
            assertThat(Collections.frequency(seen, "b")).isBetween(403, 497);

            zone.move(pods(context), srv("c", 1, 100));
            callUntil(call, "c");
            assertThat(Stream.generate(call).limit(50)).containsOnly("c");

            zone.move(pods(context));
            assertThatThrownBy(() -> callUntil(call, "none")).hasMessageContaining("Service pods has no endpoint");
        });
    }

    @Test
    void theFirstCallFailsOverPastARefusingAndAnUnresponsivePod() throws Exception {
        servers.get(0).shutdownNow().awaitTermination();
        try (SilentPort silent = new SilentPort()) {
            ports.put("b", silent.port());
            zone.publish(srv("a", 0, 1), srv("b", 1, 1), srv("c", 2, 1));
            runner.run(context -> assertThat(caller(context).get()).isEqualTo("c"));
        }
    }

    @Test
    void theChannelsOwnHealthCheckStillApplies() {
        zone.publish(srv("a", 0, 9), srv("b", 0, 1));
        runner.withPropertyValues("spring.grpc.client.channels.stock.health.enabled=true")
                .run(context ->
                        assertThat(Stream.generate(caller(context)).limit(50)).containsOnly("b"));
    }

    /**
     * A channel runs its pending tasks on any thread that calls it, so it may start the stream of a health check in a
     * call's context. Cancelling that context would end the health check.
     */
    @Test
    void theEndOfACallDoesNotCancelItsContext() {
        CompletableFuture<Context> callContext = new CompletableFuture<>();
        ClientStreamTracer.Factory contextRecorder = new ClientStreamTracer.Factory() {
            @Override
            public ClientStreamTracer newClientStreamTracer(ClientStreamTracer.StreamInfo stream, Metadata headers) {
                return new ClientStreamTracer() {
                    @Override
                    public void streamCreated(Attributes transport, Metadata sent) {
                        callContext.complete(Context.current());
                    }
                };
            }
        };
        zone.publish(srv("b", 0, 1));
        runner.run(context -> {
            ClientCalls.blockingUnaryCall(
                    context.getBean(GrpcChannelFactory.class).createChannel("stock"),
                    HealthGrpc.getCheckMethod(),
                    CallOptions.DEFAULT.withStreamTracerFactory(contextRecorder),
                    HealthCheckRequest.getDefaultInstance());

            assertThat(callContext).isCompletedWithValueMatching(seen -> !seen.isCancelled());
        });
    }

    @Test
    void theChannelsOwnPolicyStillApplies() {
        zone.publish(srv("a", 0, 1), srv("b", 0, 1));
        runner.withPropertyValues("spring.grpc.client.channels.stock.default-load-balancing-policy=pick_first")
                .run(context -> assertThat(
                                Stream.generate(caller(context)).limit(200).distinct())
                        .hasSize(1));
    }

    @Test
    void theChannelsOwnPolicyStopsCallingDeletedRecordsAndAppliesAgainWhenTheyAreBack() {
        zone.publish(srv("a", 0, 1));
        runner.withPropertyValues("spring.grpc.client.channels.stock.default-load-balancing-policy=round_robin")
                .run(context -> {
                    Supplier<String> call = caller(context);
                    assertThat(call.get()).isEqualTo("a");

                    zone.move(pods(context));
                    assertThatThrownBy(() -> callUntil(call, "none"))
                            .hasMessageContaining("Service pods has no endpoint");

                    zone.move(pods(context), srv("a", 0, 1), srv("b", 0, 1000));
                    await().ignoreExceptions()
                            .until(() -> Stream.generate(call)
                                            .limit(100)
                                            .filter("a"::equals)
                                            .count()
                                    == 50);
                });
    }

    @Test
    void tlsChecksTheSrvTargetsName(@TempDir Path folder) throws Exception {
        Path store = folder.resolve("a.p12");
        List<String> keytool = new ArrayList<>(
                List.of(System.getProperty("java.home") + "/bin/keytool", "-keystore", store.toString()));
        Collections.addAll(
                keytool,
                "-genkeypair -keyalg EC -storepass secret -dname CN=a -ext san=dns:a.example.com".split(" ", -1));
        assertThat(new ProcessBuilder(keytool).start().waitFor()).isZero();
        KeyManagerFactory keys = KeyManagerFactory.getInstance("PKIX");
        keys.init(KeyStore.getInstance(store.toFile(), "secret".toCharArray()), "secret".toCharArray());
        for (String pod : List.of("a", "b")) {
            start(
                    pod,
                    TlsServerCredentials.newBuilder()
                            .keyManager(keys.getKeyManagers())
                            .build());
        }
        zone.publish(srv("a", 0, 1));
        runner.withPropertyValues(
                        "spring.ssl.bundle.jks.pods.truststore.location=" + store.toUri(),
                        "spring.ssl.bundle.jks.pods.truststore.password=secret",
                        "spring.grpc.client.channels.stock.negotiation-type=tls",
                        "spring.grpc.client.channels.stock.ssl.bundle=pods")
                .run(context -> {
                    Supplier<String> call = caller(context);
                    assertThat(call.get()).isEqualTo("a");
                    zone.move(pods(context), srv("b", 0, 1));
                    assertThatThrownBy(() -> callUntil(call, "b"))
                            .hasStackTraceContaining("No subject alternative DNS name matching b.example.com");
                });
    }

    @Test
    void otherTargetsAreUntouchedAndWrongOnesAreExplained() {
        zone.publish(srv("a", 0, 1));
        runner.withPropertyValues("spring.grpc.client.channels.stock.address=static://127.0.0.1:" + ports.get("c"))
                .run(context -> {
                    assertThat(caller(context).get()).isEqualTo("c");
                    assertThat(NameResolverRegistry.getDefaultRegistry().getDefaultScheme())
                            .isEqualTo("dns");
                    Map.of(
                                    "discovered:///dops",
                                    "use one of pods",
                                    "discovered://pods",
                                    "three slashes",
                                    "dns:///pods.discovered:1",
                                    "Write discovered:///pods")
                            .forEach((target, reason) -> assertThatThrownBy(
                                            () -> context.getBean(GrpcChannelFactory.class)
                                                    .createChannel(target))
                                    .hasMessageContaining(reason));
                });
    }

    @Test
    void theErrorForAChannelThatIsBuiltByHandNamesSpringsFactory() {
        zone.publish(srv("a", 0, 1));
        runner.withBean(
                        ManagedChannel.class,
                        () -> ManagedChannelBuilder.forTarget("discovered:///pods")
                                .build())
                .run(context -> assertThat(context).getFailure().hasStackTraceContaining("GrpcChannelFactory"));
    }
}
