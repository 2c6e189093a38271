package io.github.dnsdiscovery.benchmarks.failover;

import java.io.IOException;
import java.util.List;
import org.springframework.boot.builder.SpringApplicationBuilder;
import org.springframework.data.redis.core.StringRedisTemplate;

/** The rows in which a whole Redis Cluster is replaced. Each cluster is one node with all the slots. */
final class RedisCluster {
    private static final int PORT = Row.Client.CLUSTER.port;

    private RedisCluster() {}

    static void create(Network network, List<String> addresses) throws IOException {
        for (String address : addresses) {
            start(network, address);
            network.sh("""
                    timeout 30 sh -c 'until redis-cli -e -h %1$s -p %2$d cluster addslotsrange 0 16383 2>/dev/null; do sleep 0.1; done'
                    timeout 30 sh -c 'until redis-cli -e -h %1$s -p %2$d set count %3$d 2>/dev/null; do sleep 0.1; done'
                    """.formatted(address, PORT, address.equals(Row.STANDBY) ? Backends.STANDBYS_COUNT : 0));
        }
    }

    static void start(Network network, String address) throws IOException {
        network.sh("""
                redis-server --bind %1$s --port %2$d --cluster-enabled yes --cluster-announce-ip %1$s --cluster-config-file cluster-%1$s.conf \
                  --protected-mode no --save '' --dbfilename cluster-%1$s.rdb --pidfile cluster-%1$s --daemonize yes
                """.formatted(address, PORT));
    }

    /** It needs an application of its own, since Boot makes one connection factory. */
    static StringRedisTemplate template(SpringApplicationBuilder application, String host, boolean tuned) {
        application.properties("spring.data.redis.cluster.nodes=" + host + ":" + PORT);
        if (tuned) {
            application.properties(
                    "spring.data.redis.lettuce.cluster.refresh.period=5s",
                    "spring.data.redis.lettuce.cluster.refresh.dynamic-refresh-sources=false");
        }
        return application.run().getBean(StringRedisTemplate.class);
    }
}
