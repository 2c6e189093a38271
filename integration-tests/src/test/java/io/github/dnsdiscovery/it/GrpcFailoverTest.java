package io.github.dnsdiscovery.it;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.grpc.ManagedChannel;
import io.grpc.Server;
import io.grpc.Status;
import io.grpc.health.v1.HealthCheckRequest;
import io.grpc.health.v1.HealthCheckResponse;
import io.grpc.health.v1.HealthGrpc;
import io.grpc.netty.NettyServerBuilder;
import io.grpc.stub.StreamObserver;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.net.InetSocketAddress;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.grpc.client.ChannelBuilderOptions;
import org.springframework.grpc.client.GrpcChannelFactory;

/** Runs the failover contract on gRPC. The calls have no deadline, so only the starter can free a blocked caller. */
class GrpcFailoverTest extends FailoverContract {

    private final Map<String, Server> servers = new HashMap<>();
    private volatile String lastResponder;
    private volatile String demoted;
    private ManagedChannel channel;

    @Override
    boolean keepsToPrimary() {
        return false;
    }

    @Override
    InetSocketAddress server(String name) {
        try {
            Server server = NettyServerBuilder.forAddress(new InetSocketAddress("127.0.0.1", 0))
                    .useTransportSecurity(
                            stream(Certificate.SERVERS.certificatePem()), stream(Certificate.SERVERS.keyPem()))
                    .addService(new HealthGrpc.HealthImplBase() {
                        @Override
                        public void check(HealthCheckRequest request, StreamObserver<HealthCheckResponse> reply) {
                            if (name.equals(demoted)) {
                                reply.onError(Status.UNAVAILABLE
                                        .withDescription("not the leader")
                                        .asException());
                                return;
                            }
                            lastResponder = name;
                            reply.onNext(HealthCheckResponse.getDefaultInstance());
                            reply.onCompleted();
                        }
                    })
                    .build()
                    .start();
            servers.put(name, server);
            return new InetSocketAddress("127.0.0.1", server.getPort());
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private static InputStream stream(String text) {
        return new ByteArrayInputStream(text.getBytes(UTF_8));
    }

    @AfterEach
    void stopServers() {
        servers.values().forEach(Server::shutdownNow);
    }

    @Override
    void startApplication(String... settings) throws IOException {
        application.start(
                List.of(Application.WithoutDatabase.class),
                Stream.concat(
                                Stream.of(
                                        "spring.grpc.client.channel.db.target=discovered:///db",
                                        "spring.grpc.client.channel.db.ssl.bundle=db",
                                        "spring.ssl.bundle.pem.db.truststore.certificate="
                                                + Certificate.SERVERS
                                                        .saveIn(folder)
                                                        .toUri()),
                                Stream.of(settings))
                        .toArray(String[]::new));
        channel = application.bean(GrpcChannelFactory.class).createChannel("db");
    }

    @Override
    String write() {
        HealthGrpc.newBlockingStub(channel).check(HealthCheckRequest.getDefaultInstance());
        return lastResponder;
    }

    @Override
    void connectAnew() {
        channel.enterIdle();
        write();
    }

    @Override
    void demoteFirst() {
        demoted = "first";
    }

    @ParameterizedTest
    @ValueSource(strings = {"retryPolicy", "hedgingPolicy", "none"})
    void theChannelsPolicyDecidesWhetherACallOnADeadServerIsRepeated(String policy) throws Exception {
        startOnFirst(primaryAndStandby());
        Map<String, ?> rules = policy.equals("retryPolicy")
                ? Map.of(
                        "maxAttempts",
                        2.0,
                        "initialBackoff",
                        "0.1s",
                        "maxBackoff",
                        "1s",
                        "backoffMultiplier",
                        2.0,
                        "retryableStatusCodes",
                        List.of("UNAVAILABLE"))
                : Map.of("maxAttempts", 2.0, "hedgingDelay", "60s", "nonFatalStatusCodes", List.of("UNAVAILABLE"));
        Map<String, ?> config = Map.of("methodConfig", List.of(Map.of("name", List.of(Map.of()), policy, rules)));
        channel = application
                .bean(GrpcChannelFactory.class)
                .createChannel(
                        "db",
                        ChannelBuilderOptions.defaults()
                                .withCustomizer((name, builder) ->
                                        builder.defaultServiceConfig(config).enableRetry()));
        assertThat(write()).isEqualTo("first");
        first.goSilent();
        if (policy.equals("none")) {
            assertThatThrownBy(this::write).hasMessageContaining("UNAVAILABLE");
            assertThat(lastResponder).isEqualTo("first");
        } else {
            assertThat(write()).isEqualTo("second");
        }
    }
}
