package io.github.dnsdiscovery.compatibility.clients;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.github.dnsdiscovery.compatibility.ExtraChecks;
import io.grpc.CallOptions;
import io.grpc.Channel;
import io.grpc.MethodDescriptor;
import io.grpc.stub.ClientCalls;
import java.io.ByteArrayInputStream;
import java.io.InputStream;
import java.util.List;
import java.util.Map;
import java.util.Scanner;
import java.util.concurrent.Callable;
import org.springframework.context.ApplicationContext;
import org.springframework.data.redis.core.ReactiveStringRedisTemplate;
import org.springframework.data.redis.core.StringRedisTemplate;
import org.springframework.grpc.client.GrpcChannelFactory;
import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.stereotype.Component;
import org.springframework.web.reactive.function.client.WebClient;

/** Starts each client on one machine, and moves it to another. */
@Component
class ClientChecks implements ExtraChecks {
    private static final MethodDescriptor.Marshaller<String> TEXT = new MethodDescriptor.Marshaller<>() {
        @Override
        public InputStream stream(String text) {
            return new ByteArrayInputStream(text.getBytes(UTF_8));
        }

        @Override
        public String parse(InputStream bytes) {
            return new Scanner(bytes, UTF_8).next();
        }
    };

    static final MethodDescriptor<String, String> NAME = MethodDescriptor.newBuilder(TEXT, TEXT)
            .setType(MethodDescriptor.MethodType.UNARY)
            .setFullMethodName("Machine/Name")
            .build();

    private final ApplicationContext context;

    ClientChecks(ApplicationContext context) {
        this.context = context;
    }

    @Override
    public void run(Publisher zone) throws Exception {
        Channel channel = context.getBean(GrpcChannelFactory.class).createChannel("stock");
        Map<String, Callable<String>> clients = Map.of(
                "JDBC",
                        () -> context.getBean(JdbcTemplate.class)
                                .queryForObject("select lower(database())", String.class),
                "Redis",
                        () -> context.getBean(StringRedisTemplate.class)
                                .opsForValue()
                                .get("name"),
                "reactive Redis",
                        () -> context.getBean(ReactiveStringRedisTemplate.class)
                                .opsForValue()
                                .get("name")
                                .block(),
                "gRPC", () -> ClientCalls.blockingUnaryCall(channel, NAME, CallOptions.DEFAULT, "?"));
        try (Servers first = new Servers("first");
                Servers second = new Servers("second")) {
            for (Servers servers : List.of(first, second)) {
                zone.publish(servers.records(), "db", "cache", "stock");
                for (var client : clients.entrySet()) {
                    requireAnswer(client.getKey(), client.getValue(), servers.equals(first) ? "first" : "second");
                }
            }
        }
        context.getBean(WebClient.Builder.class)
                .build()
                .get()
                .uri("http://api.discovered/")
                .retrieve()
                .toBodilessEntity()
                .block();
    }

    private static void requireAnswer(String client, Callable<String> call, String wanted) throws Exception {
        for (int tries = 0; !wanted.equals(call.call()); tries++) {
            if (tries == 1000) {
                throw new IllegalStateException(client + " did not reach the " + wanted + " machine");
            }
        }
    }
}
