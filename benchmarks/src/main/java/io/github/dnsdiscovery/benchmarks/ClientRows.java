package io.github.dnsdiscovery.benchmarks;

import io.github.dnsdiscovery.benchmarks.clients.CheapQuery;
import io.github.dnsdiscovery.benchmarks.clients.HealthyCall;
import io.github.dnsdiscovery.benchmarks.clients.PoolMove;
import io.github.dnsdiscovery.benchmarks.clients.Postgres;
import io.github.dnsdiscovery.benchmarks.clients.RollingRestart;
import io.github.dnsdiscovery.benchmarks.clients.SilentBackend;
import io.github.dnsdiscovery.benchmarks.failover.Failovers;
import io.github.dnsdiscovery.benchmarks.failover.OrdinaryEvents;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.StringJoiner;
import org.jspecify.annotations.Nullable;

/** The rows about HTTP calls and connection pools. */
final class ClientRows {
    private static final String HTTP = StartupRows.WITH_STARTER
            + "|spring-boot-(restclient|http-c(lient|onverter))|spring-web-|spring-cloud-(commons|context|loadbalancer)|spring-retry|spring-security-crypto|reactor-core|reactive-streams|evictor|spring-context-support";
    private static final String JDBC = StartupRows.WITH_STARTER
            + "|spring-boot-(jdbc|sql|transaction|persistence)|spring-(jdbc|tx)-|HikariCP|postgresql";

    /** These programs load a JDK client of their own before Boot makes one. */
    private static final String LIFT_BAN_ON_HOST = "-Djdk.httpclient.allowRestrictedHeaders=host";

    private ClientRows() {}

    static void failover() throws Exception {
        for (String setting : List.of("unbound 5", "unbound 60", "direct 60", "direct 5", "direct 5", "direct 5")) {
            if (!runInOwnNetwork(Failovers.class, List.of(setting.split(" ", -1)))) {
                return;
            }
        }
    }

    static void ordinaryEvents() throws Exception {
        runInOwnNetwork(OrdinaryEvents.class, List.of());
    }

    /** There the JVM's resolver is the benchmark's, and packets can really be dropped. */
    private static boolean runInOwnNetwork(Class<?> program, List<String> arguments) throws Exception {
        List<String> command = new ArrayList<>(
                List.of("unshare", "--net", "--mount", "--ipc", "--pid", "--mount-proc", "--kill-child"));
        command.addAll(Fork.command(
                JDBC
                        + "|spring-boot-(restclient|http-c(lient|onverter)|data|grpc)|spring-(web|data|oxm|context-support|grpc)-|redis|lettuce|reactor-core|reactive-streams|io.netty|io.grpc|protobuf|guava|failureaccess|perfmark|gson|r2dbc|projectreactor.*reactor-(netty|pool)|ongres|rabbit|amqp|spring-messaging",
                List.of(
                        "-Dslf4j.provider=org.slf4j.helpers.NOP_FallbackServiceProvider",
                        "-Dslf4j.internal.verbosity=ERROR"),
                program,
                arguments));
        boolean ran = new ProcessBuilder(command).inheritIO().start().waitFor() == 0;
        if (!ran) {
            System.out.println(
                    "These rows need root, and Debian's postgresql, redis-server, rabbitmq-server, nginx, unbound, nftables and iproute2.");
        }
        return ran;
    }

    static void silentBackend() throws Exception {
        System.out.printf(
                "%n| One of three backends is silent | ours | balancer with retries | and health checks | Armeria |%n");
        for (String silence : List.of("connect", "hang")) {
            StringJoiner line = new StringJoiner(" | ", "| ", " |")
                    .add(silence.equals("hang") ? "and its open connections hang" : "to new connections");
            for (String peer : List.of("ours", "retries", "checked", "armeria")) {
                List<Double> result = Fork.run(
                        peer.equals("armeria") ? HTTP + "|" + Fork.ARMERIA_ALONE : HTTP,
                        SilentBackend.class,
                        List.of(peer, silence),
                        LIFT_BAN_ON_HOST);
                line.add(String.format(Locale.ROOT, "%.1f s lost, %.0f failed", result.toArray()));
            }
            System.out.println(line);
        }
    }

    static void healthyCall() throws Exception {
        List<Double> micros = Fork.run(HTTP, HealthyCall.class, List.of(), LIFT_BAN_ON_HOST);
        System.out.printf(
                Locale.ROOT,
                "| A healthy call | direct %.1f us | ours %.1f us (%.3f) | balancer %.1f us (%.3f) |%n",
                micros.get(0),
                micros.get(1),
                micros.get(1) / micros.get(0),
                micros.get(2),
                micros.get(2) / micros.get(0));
    }

    private static @Nullable Postgres startPostgres() throws IOException {
        int port;
        try (ServerSocket placeholder = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
            port = placeholder.getLocalPort();
        }
        return Postgres.start(PoolMove.ADDRESSES, port);
    }

    static void cheapQuery() throws Exception {
        try (Postgres postgres = startPostgres()) {
            if (postgres == null) {
                System.out.println("PostgreSQL is not installed");
                return;
            }
            List<Double> micros = Fork.run(JDBC, CheapQuery.class, List.of(String.valueOf(postgres.port())));
            System.out.printf(
                    Locale.ROOT,
                    "| The cheapest query | plain %.1f us | ours %.1f us (%.3f) |%n",
                    micros.get(0),
                    micros.get(1),
                    micros.get(1) / micros.get(0));
        }
    }

    static void poolMove() throws Exception {
        try (Postgres postgres = startPostgres()) {
            StringJoiner line = new StringJoiner(" | ", "| ", " |")
                    .add("From a DNS move to the first write, refreshing each second");
            for (String peer : List.of("ours", "plain")) {
                List<Double> result = postgres == null
                        ? null
                        : Fork.run(JDBC, PoolMove.class, List.of(peer, String.valueOf(postgres.port())));
                line.add(peer + ": "
                        + (result == null
                                ? "PostgreSQL is not installed"
                                : String.format(
                                        Locale.ROOT,
                                        result.get(2) > 0 ? "not within %2$.0f s" : "median %.2f s, longest %.2f s",
                                        result.toArray())));
            }
            System.out.println(line);
        }
    }

    static void rollingRestart() throws Exception {
        StringJoiner line = new StringJoiner(" | ", "| ", " |").add("Failed GETs in a rolling restart of nginx");
        for (String library : Files.exists(RollingRestart.NGINX)
                ? List.of("jdk", "http-components", "jetty", "reactor")
                : List.<String>of()) {
            List<Double> result = Fork.run(
                    StartupRows.WITH_STARTER
                            + "|spring-boot-(restclient|http-c(lient|onverter))|spring-web-|httpclient5|httpcore5|jetty|projectreactor|reactive-streams|io.netty",
                    RollingRestart.class,
                    List.of(library));
            line.add(library + String.format(Locale.ROOT, ": %.0f of %,.0f", result.toArray()));
        }
        System.out.println(Files.exists(RollingRestart.NGINX) ? line : "nginx is not installed");
    }
}
