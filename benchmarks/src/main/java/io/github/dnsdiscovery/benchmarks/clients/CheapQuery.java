package io.github.dnsdiscovery.benchmarks.clients;

import io.github.dnsdiscovery.benchmarks.Fork;
import java.util.List;
import java.util.stream.DoubleStream;
import java.util.stream.Stream;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.boot.builder.SpringApplicationBuilder;
import org.springframework.jdbc.core.JdbcTemplate;

/** Gives the median microseconds of {@code select 1} on a plain host and through a service, in turns: {@code CheapQuery PORT}. */
@EnableAutoConfiguration
public final class CheapQuery {

    private static final int WARM_UP_ROUNDS = 60_000;
    private static final int ROUNDS = 60_000;

    CheapQuery() {}

    public static void main(String[] args) {
        String server = PoolMove.ADDRESSES.get(0) + ":" + args[0];
        List<JdbcTemplate> peers = List.of(pool(server, server), pool("db.discovered", server));
        double[][] micros = new double[2][ROUNDS];
        for (int round = -WARM_UP_ROUNDS; round < ROUNDS; round++) {
            for (int turn = 0; turn < 2; turn++) {
                int peer = (round + turn) & 1;
                long start = System.nanoTime();
                peers.get(peer).queryForObject("select 1", Integer.class);
                micros[peer][Math.max(0, round)] = (System.nanoTime() - start) / 1e3;
            }
        }
        Fork.report(Stream.of(micros)
                .mapToDouble(times -> Fork.median(DoubleStream.of(times).boxed().toList()))
                .toArray());
    }

    private static JdbcTemplate pool(String host, String server) {
        return new SpringApplicationBuilder(CheapQuery.class)
                .properties(
                        "logging.level.root=off",
                        "spring.datasource.username=app",
                        "spring.datasource.url=jdbc:postgresql://" + host + "/postgres",
                        "discovery.dns.enabled=false",
                        "discovery.services.db.uri=dns://writer.bench.test.:1",
                        "discovery.services.db.fallback=" + server)
                .run()
                .getBean(JdbcTemplate.class);
    }
}
