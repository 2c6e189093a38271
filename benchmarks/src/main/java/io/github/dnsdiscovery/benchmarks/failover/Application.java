package io.github.dnsdiscovery.benchmarks.failover;

import static java.util.Objects.requireNonNull;
import static java.util.concurrent.TimeUnit.SECONDS;

import io.grpc.Channel;
import io.grpc.health.v1.HealthCheckRequest;
import io.grpc.health.v1.HealthCheckResponse.ServingStatus;
import io.grpc.health.v1.HealthGrpc;
import io.lettuce.core.SocketOptions;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.function.BooleanSupplier;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.boot.builder.SpringApplicationBuilder;
import org.springframework.boot.data.redis.autoconfigure.LettuceClientOptionsBuilderCustomizer;
import org.springframework.context.ApplicationContext;
import org.springframework.context.annotation.Bean;
import org.springframework.data.redis.core.StringRedisTemplate;
import org.springframework.grpc.client.ChannelBuilderOptions;
import org.springframework.grpc.client.GrpcChannelFactory;
import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.web.client.RestClient;

/** A Boot application with the clients of one fault's rows, on services or on plain names, with defaults or tuned. */
final class Application {
    private static final Duration CONNECT_TIMEOUT = Duration.ofSeconds(1);
    private static final Duration CALL_TIMEOUT = Duration.ofSeconds(2);

    private final boolean ours;
    private final boolean tuned;
    private final List<String> settings;
    private final ApplicationContext context;

    @EnableAutoConfiguration
    static class Defaults {}

    /** Lettuce's guide advises TCP_USER_TIMEOUT, without which it never gives up on a silent connection. */
    static class Tuning {
        @Bean
        LettuceClientOptionsBuilderCustomizer userTimeout() {
            return options -> options.socketOptions(SocketOptions.builder()
                    .connectTimeout(CONNECT_TIMEOUT)
                    .keepAlive(true)
                    .tcpUserTimeout(SocketOptions.TcpUserTimeoutOptions.builder()
                            .enable()
                            .tcpUserTimeout(Duration.ofSeconds(5))
                            .build())
                    .build());
        }
    }

    Application(Row.Fault fault, boolean ours, boolean tuned) {
        this.ours = ours;
        this.tuned = tuned;
        this.settings = new ArrayList<>(List.of(
                "spring.main.banner-mode=off",
                "logging.level.root=off",
                // With a ConnectionFactory bean, Boot makes no DataSource.
                "spring.autoconfigure.exclude=org.springframework.boot.r2dbc.autoconfigure.R2dbcAutoConfiguration",
                "spring.datasource.username=app",
                "spring.datasource.url=jdbc:postgresql://" + host(new Row(Row.Client.POSTGRESQL, fault)) + "/postgres"
                        + (tuned
                                ? "?targetServerType=primary&connectTimeout=1&socketTimeout=10&tcpKeepAlive=true"
                                : ""),
                "spring.data.redis.host=" + host(new Row(Row.Client.REDIS, fault))));
        if (fault != Row.Fault.DEMOTED) {
            settings.addAll(RabbitMq.settings(host(new Row(Row.Client.RABBITMQ, fault)), tuned));
        }
        if (tuned) {
            settings.addAll(List.of(
                    "spring.datasource.hikari.max-lifetime=30000",
                    "spring.datasource.hikari.validation-timeout=1000",
                    "spring.data.redis.timeout=" + CALL_TIMEOUT,
                    "spring.http.clients.connect-timeout=" + CONNECT_TIMEOUT,
                    "spring.http.clients.read-timeout=" + CALL_TIMEOUT));
        }
        Row.ALL.stream()
                .filter(row -> ours && row.fault() == fault)
                .forEach(row -> settings.add(
                        "discovery.services." + row.name() + ".uri=dns://" + row.host() + ":" + row.client().port));
        this.context = builder().run();
    }

    private SpringApplicationBuilder builder() {
        return new SpringApplicationBuilder(Defaults.class)
                .sources(tuned ? Tuning.class : Defaults.class)
                .properties(settings.toArray(String[]::new));
    }

    private String host(Row row) {
        return ours ? row.name() + ".discovered" : row.host();
    }

    /** One call, which says whether the standby served it. */
    BooleanSupplier call(Row row) {
        return switch (row.client()) {
            case POSTGRESQL -> {
                JdbcTemplate jdbc = context.getBean(JdbcTemplate.class);
                yield () -> Row.STANDBY.equals(jdbc.queryForObject(
                        "insert into t values (1) returning host(inet_server_addr())", String.class));
            }
            case R2DBC -> R2dbcCalls.to(host(row), tuned, context);
            case REDIS -> {
                StringRedisTemplate redis = context.getBean(StringRedisTemplate.class);
                yield () -> requireNonNull(redis.opsForValue().increment("count")) > Backends.STANDBYS_COUNT;
            }
            case RABBITMQ -> RabbitMq.call(context);
            case CLUSTER -> RedisCluster.call(builder(), host(row), tuned);
            case GRPC -> grpcCall(row);
            case HTTP -> {
                RestClient client = context.getBean(RestClient.Builder.class).build();
                String url = "http://" + host(row) + (ours ? "" : ":" + row.client().port) + "/";
                yield () -> Row.STANDBY.equals(client.get().uri(url).retrieve().body(String.class));
            }
        };
    }

    private BooleanSupplier grpcCall(Row row) {
        ChannelBuilderOptions options = ChannelBuilderOptions.defaults();
        Channel channel = context.getBean(GrpcChannelFactory.class)
                .createChannel(
                        ours ? "discovered:///" + row.name() : "dns:///" + row.host() + ":" + row.client().port,
                        // 10 s is the least that gRPC allows.
                        tuned
                                ? options.withCustomizer((target, builder) -> builder.keepAliveTime(10, SECONDS)
                                        .keepAliveTimeout(CALL_TIMEOUT.toSeconds(), SECONDS))
                                : options);
        HealthGrpc.HealthBlockingStub stub = HealthGrpc.newBlockingStub(channel);
        return () -> (tuned ? stub.withDeadlineAfter(CALL_TIMEOUT) : stub)
                        .check(HealthCheckRequest.getDefaultInstance())
                        .getStatus()
                == ServingStatus.SERVING;
    }
}
