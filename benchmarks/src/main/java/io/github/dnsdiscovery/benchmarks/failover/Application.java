package io.github.dnsdiscovery.benchmarks.failover;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;
import static java.util.concurrent.TimeUnit.SECONDS;

import com.zaxxer.hikari.HikariDataSource;
import io.grpc.Channel;
import io.grpc.health.v1.HealthCheckRequest;
import io.grpc.health.v1.HealthCheckResponse.ServingStatus;
import io.grpc.health.v1.HealthGrpc;
import io.lettuce.core.SocketOptions;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.boot.builder.SpringApplicationBuilder;
import org.springframework.boot.data.redis.autoconfigure.LettuceClientOptionsBuilderCustomizer;
import org.springframework.context.ApplicationContext;
import org.springframework.context.annotation.Bean;
import org.springframework.data.redis.core.RedisCallback;
import org.springframework.data.redis.core.StringRedisTemplate;
import org.springframework.grpc.client.ChannelBuilderOptions;
import org.springframework.grpc.client.GrpcChannelFactory;
import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.jdbc.datasource.DataSourceUtils;
import org.springframework.web.client.RestClient;

/** A Boot application with the clients of one event's rows, on services or on plain names, with defaults or tuned. */
final class Application {
    private static final Duration CONNECT_TIMEOUT = Duration.ofSeconds(1);
    private static final Duration CALL_TIMEOUT = Duration.ofSeconds(2);

    private final Column column;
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

    Application(Row.Event event, Column column) {
        this.column = column;
        this.ours = column.isOurs();
        this.tuned = column.isTuned();
        this.settings = new ArrayList<>(List.of(
                "spring.main.banner-mode=off",
                "logging.level.root=off",
                // With a ConnectionFactory bean, Boot makes no DataSource.
                "spring.autoconfigure.exclude=org.springframework.boot.r2dbc.autoconfigure.R2dbcAutoConfiguration",
                "spring.datasource.username=app",
                "spring.datasource.url=jdbc:postgresql://" + host(new Row(Row.Client.JDBC, event)) + "/postgres"
                        + (tuned
                                ? "?targetServerType=primary&connectTimeout=1&socketTimeout=10&tcpKeepAlive=true"
                                : ""),
                "spring.data.redis.host=" + host(new Row(Row.Client.REDIS, event))));
        if (event != Row.Event.DEMOTED) {
            settings.addAll(RabbitMq.settings(host(new Row(Row.Client.RABBITMQ, event)), tuned));
        }
        if (tuned) {
            settings.addAll(List.of(
                    "spring.datasource.hikari.max-lifetime=30000",
                    "spring.datasource.hikari.validation-timeout=1000",
                    "spring.data.redis.timeout=" + CALL_TIMEOUT,
                    "spring.http.clients.connect-timeout=" + CONNECT_TIMEOUT,
                    "spring.http.clients.read-timeout=" + CALL_TIMEOUT));
        }
        Row.of(event.isOrdinary()).stream()
                .filter(row -> ours && row.event() == event)
                .forEach(this::declare);
        this.context = builder().run();
    }

    private void declare(Row row) {
        String service = "discovery.services." + row.name();
        settings.add(service + ".uri="
                + (column.usesSrv() ? "srv://" + row.host() : "dns://" + row.host() + ":" + row.client().port));
        if (column == Column.FAILOVER_AFTER) {
            settings.add(service + ".failover-after=15s");
        }
    }

    private SpringApplicationBuilder builder() {
        return new SpringApplicationBuilder(Defaults.class)
                .sources(tuned ? Tuning.class : Defaults.class)
                .properties(settings.toArray(String[]::new));
    }

    private String host(Row row) {
        boolean listed = column == Column.HOST_LIST && row.client().takesHostList();
        return ours ? row.name() + ".discovered" : row.host() + (listed ? "," + Row.STANDBY_HOST : "");
    }

    /** One call, which says whether the standby served it. */
    BooleanSupplier call(Row row) {
        boolean busy = row.event().isOrdinary();
        String sql = "insert into t select 1 %s returning host(inet_server_addr())"
                .formatted(busy ? "from pg_sleep(1)" : "");
        return switch (row.client()) {
            case JDBC -> jdbcCall(sql, busy);
            case R2DBC ->
                R2dbcCalls.to(host(row), tuned ? R2dbcCalls.TUNING : busy ? "?maxLifeTime=PT3S" : "", sql, context);
            case REDIS -> increment(context.getBean(StringRedisTemplate.class), busy);
            case CLUSTER -> increment(RedisCluster.template(builder(), host(row), tuned), busy);
            case RABBITMQ -> RabbitMq.call(context);
            case GRPC -> grpcCall(row);
            case HTTP -> {
                RestClient client = context.getBean(RestClient.Builder.class).build();
                String url = "http://" + host(row) + (ours ? "" : ":" + row.client().port) + "/";
                yield () -> Row.STANDBY.equals((busy ? client.post() : client.get())
                        .uri(url)
                        .retrieve()
                        .body(String.class));
            }
        };
    }

    /** HikariCP has no lifetime under 30 s, so a busy one drops a connection at every fourth call. */
    private BooleanSupplier jdbcCall(String sql, boolean busy) {
        JdbcTemplate jdbc = context.getBean(JdbcTemplate.class);
        HikariDataSource pool = context.getBean(HikariDataSource.class);
        AtomicInteger calls = new AtomicInteger();
        return () -> {
            if (busy && calls.incrementAndGet() % 4 == 0) {
                pool.evictConnection(DataSourceUtils.getConnection(pool));
            }
            return Row.STANDBY.equals(jdbc.queryForObject(sql, String.class));
        };
    }

    /** A pipeline opens a connection of its own. */
    private static BooleanSupplier increment(StringRedisTemplate redis, boolean busy) {
        AtomicInteger calls = new AtomicInteger();
        RedisCallback<@Nullable Long> command =
                connection -> connection.stringCommands().incr("count".getBytes(UTF_8));
        return () -> {
            Object count = busy && calls.incrementAndGet() % 16 == 0
                    ? redis.executePipelined(command).get(0)
                    : redis.execute(command);
            return (Long) requireNonNull(count) > Backends.STANDBYS_COUNT;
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
