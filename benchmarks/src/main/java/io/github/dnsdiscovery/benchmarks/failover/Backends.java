package io.github.dnsdiscovery.benchmarks.failover;

import static java.util.Objects.requireNonNull;
import static java.util.concurrent.TimeUnit.SECONDS;

import io.github.dnsdiscovery.benchmarks.clients.Postgres;
import io.grpc.Server;
import io.grpc.health.v1.HealthCheckRequest;
import io.grpc.health.v1.HealthCheckResponse;
import io.grpc.health.v1.HealthCheckResponse.ServingStatus;
import io.grpc.health.v1.HealthGrpc;
import io.grpc.netty.NettyServerBuilder;
import io.grpc.stub.StreamObserver;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.Stream;
import org.springframework.util.FileSystemUtils;

/** The real servers, each of whose replies shows whether it is the standby. They end with the namespace. */
final class Backends {
    static final long STANDBYS_COUNT = 1_000_000_000;

    private final Network network;
    private final List<Row> rows;
    private final Postgres postgres;
    private final Map<String, Server> grpc = new HashMap<>();

    /** An ordinary event shows only where calls are under way and connections are being made. */
    private final boolean busy;

    Backends(Network network, List<Row> rows) throws IOException {
        this.network = network;
        this.rows = rows;
        this.busy = rows.get(0).event().isOrdinary();
        this.postgres = requireNonNull(
                Postgres.start(addresses(Row.Client.JDBC), Row.Client.JDBC.port), "PostgreSQL is not installed");
        for (String address : addresses(Row.Client.REDIS)) {
            startRedis(address);
        }
        for (String address : addresses(Row.Client.HTTP)) {
            startNginx(address);
        }
        for (String address : addresses(Row.Client.GRPC)) {
            startGrpc(address);
        }
        RedisCluster.create(network, addresses(Row.Client.CLUSTER));
        RabbitMq.start(network, addresses(Row.Client.RABBITMQ));
        network.sh("redis-cli -e -h " + Row.STANDBY + " set count " + STANDBYS_COUNT);
    }

    private List<String> addresses(Row.Client client) {
        return Stream.concat(
                        Stream.of(Row.STANDBY),
                        rows.stream()
                                .filter(row -> row.client().port == client.port)
                                .map(Row::address))
                .toList();
    }

    private void startRedis(String address) throws IOException {
        network.sh(
                "redis-server --bind %1$s --protected-mode no --save '' --dbfilename %1$s.rdb --pidfile redis-%1$s --daemonize yes"
                        .formatted(address));
    }

    /** Only a master stops gracefully, and only without one does a single kill end it all. */
    private void startNginx(String address) throws IOException {
        network.sh("""
                echo 'pid nginx-%1$s; master_process %3$s; events {} http { access_log off; %4$s server { listen %1$s:%2$d; return 200 %1$s; } }' >%1$s.conf
                nginx -p "$PWD" -e errors -c %1$s.conf
                """.formatted(
                address, Row.Client.HTTP.port, busy ? "on" : "off", busy ? "limit_rate 100; keepalive_time 3s;" : ""));
    }

    private void startGrpc(String address) throws IOException {
        HealthCheckResponse reply = HealthCheckResponse.newBuilder()
                .setStatus(address.equals(Row.STANDBY) ? ServingStatus.SERVING : ServingStatus.UNKNOWN)
                .build();
        NettyServerBuilder server = NettyServerBuilder.forAddress(new InetSocketAddress(address, Row.Client.GRPC.port))
                .permitKeepAliveTime(1, SECONDS)
                .addService(new HealthGrpc.HealthImplBase() {
                    @Override
                    public void check(HealthCheckRequest request, StreamObserver<HealthCheckResponse> caller) {
                        LockSupport.parkNanos(busy ? SECONDS.toNanos(1) : 0);
                        caller.onNext(reply);
                        caller.onCompleted();
                    }
                });
        grpc.put(
                address,
                (busy ? server.maxConnectionAge(3, SECONDS) : server).build().start());
    }

    void crash(Row row) throws IOException {
        switch (row.client()) {
            case JDBC, R2DBC -> postgres.stop(row.address(), "-W -m immediate");
            case GRPC -> requireNonNull(grpc.get(row.address())).shutdownNow();
            default -> signal("KILL", row);
        }
    }

    /** Gracefully, as its own scripts do. */
    void stop(Row row) throws IOException {
        switch (row.client()) {
            case JDBC, R2DBC -> postgres.stop(row.address(), "-m fast");
            case GRPC -> requireNonNull(grpc.get(row.address())).shutdown();
            case RABBITMQ -> RabbitMq.control(network, row.address(), "stop_app");
            case HTTP -> signal("QUIT", row);
            default -> signal("TERM", row);
        }
    }

    void startAgain(Row row) throws IOException {
        switch (row.client()) {
            case JDBC, R2DBC -> postgres.startAgain(row.address());
            case REDIS -> startRedis(row.address());
            case CLUSTER -> RedisCluster.start(network, row.address());
            case RABBITMQ -> RabbitMq.control(network, row.address(), "start_app");
            case GRPC -> startGrpc(row.address());
            case HTTP -> startNginx(row.address());
        }
    }

    private void signal(String signal, Row row) throws IOException {
        String program =
                row.client() == Row.Client.HTTP ? "nginx" : row.client().name().toLowerCase(Locale.ROOT);
        network.sh("kill -%s $(cat %s-%s)".formatted(signal, program, row.address()));
    }

    void demote(Row row) throws IOException {
        if (row.client().isPostgres()) {
            postgres.demote(row.address());
        } else {
            network.sh("redis-cli -e -h " + row.address() + " replicaof " + Row.STANDBY + " " + row.client().port);
        }
    }

    void deleteData() throws IOException {
        FileSystemUtils.deleteRecursively(postgres.folder());
    }
}
