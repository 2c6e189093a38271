package io.github.dnsdiscovery.benchmarks.failover;

import static java.util.Objects.requireNonNull;
import static java.util.concurrent.TimeUnit.SECONDS;

import io.github.dnsdiscovery.benchmarks.clients.Postgres;
import io.grpc.Server;
import io.grpc.health.v1.HealthCheckResponse.ServingStatus;
import io.grpc.netty.NettyServerBuilder;
import io.grpc.protobuf.services.HealthStatusManager;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.springframework.util.FileSystemUtils;

/** The real servers, each of whose replies shows whether it is the standby. They end with the namespace. */
final class Backends {
    static final long STANDBYS_COUNT = 1_000_000_000;

    private final Network network;
    private final Postgres postgres;
    private final Map<String, Server> grpc = new HashMap<>();

    Backends(Network network) throws IOException {
        this.network = network;
        this.postgres = requireNonNull(
                Postgres.start(addresses(Row.Client.POSTGRESQL), Row.Client.POSTGRESQL.port),
                "PostgreSQL is not installed");
        for (String address : addresses(Row.Client.REDIS)) {
            network.sh(
                    "redis-server --bind %1$s --protected-mode no --save '' --dbfilename %1$s.rdb --pidfile redis-%1$s --daemonize yes"
                            .formatted(address));
        }
        RedisCluster.start(network, addresses(Row.Client.CLUSTER));
        for (String address : addresses(Row.Client.HTTP)) {
            network.sh("""
     echo 'pid nginx-%1$s; master_process off; events {} http { access_log off; server { listen %1$s:%2$d; return 200 %1$s; } }' >%1$s.conf
     nginx -p "$PWD" -e errors -c %1$s.conf
     """.formatted(address, Row.Client.HTTP.port));
        }
        for (String address : addresses(Row.Client.GRPC)) {
            HealthStatusManager health = new HealthStatusManager();
            health.setStatus("", address.equals(Row.STANDBY) ? ServingStatus.SERVING : ServingStatus.UNKNOWN);
            grpc.put(
                    address,
                    NettyServerBuilder.forAddress(new InetSocketAddress(address, Row.Client.GRPC.port))
                            .permitKeepAliveTime(1, SECONDS)
                            .addService(health.getHealthService())
                            .build()
                            .start());
        }
        RabbitMq.start(network, addresses(Row.Client.RABBITMQ));
        network.sh("redis-cli -e -h " + Row.STANDBY + " set count " + STANDBYS_COUNT);
    }

    private static List<String> addresses(Row.Client client) {
        return Stream.concat(
                        Stream.of(Row.STANDBY),
                        Row.ALL.stream()
                                .filter(row -> row.client().port == client.port)
                                .map(Row::address))
                .toList();
    }

    void fail(Row row) throws IOException {
        switch (row.fault()) {
            case SILENT -> network.dropPackets(row.address());
            case REFUSES -> crash(row.client(), row.address());
            case DEMOTED -> demote(row.client(), row.address());
        }
    }

    private void crash(Row.Client client, String address) throws IOException {
        switch (client) {
            case POSTGRESQL, R2DBC -> postgres.crash(address);
            case REDIS -> network.sh("kill -9 $(cat redis-" + address + ")");
            case RABBITMQ -> RabbitMq.crash(network, address);
            case CLUSTER -> RedisCluster.crash(network, address);
            case HTTP -> network.sh("kill -9 $(cat nginx-" + address + ")");
            case GRPC -> requireNonNull(grpc.get(address)).shutdownNow();
        }
    }

    private void demote(Row.Client client, String address) throws IOException {
        if (client.port == Row.Client.POSTGRESQL.port) {
            postgres.demote(address);
        } else {
            network.sh("redis-cli -e -h " + address + " replicaof " + Row.STANDBY + " " + client.port);
        }
    }

    void deleteData() throws IOException {
        FileSystemUtils.deleteRecursively(postgres.folder());
    }
}
