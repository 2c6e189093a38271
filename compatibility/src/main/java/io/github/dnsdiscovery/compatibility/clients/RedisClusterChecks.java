package io.github.dnsdiscovery.compatibility.clients;

import static java.util.concurrent.TimeUnit.SECONDS;

import io.github.dnsdiscovery.compatibility.ExtraChecks;
import java.util.List;
import org.springframework.context.ApplicationContext;
import org.springframework.context.annotation.Bean;
import org.springframework.data.redis.connection.RedisClusterConfiguration;
import org.springframework.data.redis.connection.lettuce.LettuceConnectionFactory;
import org.springframework.data.redis.core.StringRedisTemplate;
import org.springframework.stereotype.Component;

/** Starts on one Redis Cluster, and moves to another. */
@Component
class RedisClusterChecks implements ExtraChecks {
    private final ApplicationContext context;

    RedisClusterChecks(ApplicationContext context) {
        this.context = context;
    }

    /** Boot's own factory stays, for the single server. */
    @Bean(defaultCandidate = false)
    static LettuceConnectionFactory clusterFactory() {
        return new LettuceConnectionFactory(new RedisClusterConfiguration(List.of("seeds.discovered:6379")));
    }

    @Override
    public void run(Publisher zone) throws Exception {
        StringRedisTemplate redis =
                new StringRedisTemplate(context.getBean("clusterFactory", LettuceConnectionFactory.class));
        try (RedisClusterNode first = new RedisClusterNode("first");
                RedisClusterNode second = new RedisClusterNode("second")) {
            for (RedisClusterNode node : List.of(first, second)) {
                zone.publish("seeds 0 SRV 0 0 %d node\n".formatted(node.port()), "seeds");
                long end = System.nanoTime() + SECONDS.toNanos(30);
                while (!node.name.equals(redis.opsForValue().get("name"))) {
                    if (System.nanoTime() > end) {
                        throw new IllegalStateException("Lettuce did not reach the " + node.name + " cluster");
                    }
                }
            }
        }
    }
}
