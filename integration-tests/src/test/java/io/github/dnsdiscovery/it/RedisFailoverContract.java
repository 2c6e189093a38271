package io.github.dnsdiscovery.it;

import io.lettuce.core.AbstractRedisClient;
import io.lettuce.core.RedisClient;
import io.lettuce.core.cluster.RedisClusterClient;
import java.io.IOException;
import java.util.List;
import java.util.stream.Stream;
import org.springframework.data.redis.connection.lettuce.LettuceConnectionFactory;

/** Runs the failover contract with Lettuce over TLS, on a single server or on a cluster. */
abstract class RedisFailoverContract extends FailoverContract {
    private String timeout = "2s";

    void startClient(List<Class<?>> sources, String hostSetting, String... settings) throws IOException {
        application.start(
                sources,
                Stream.concat(
                                Stream.of(
                                        hostSetting,
                                        "spring.data.redis.timeout=" + timeout,
                                        "spring.data.redis.ssl.bundle=db",
                                        "spring.ssl.bundle.pem.db.truststore.certificate="
                                                + Certificate.SERVERS
                                                        .saveIn(folder)
                                                        .toUri()),
                                Stream.of(settings))
                        .toArray(String[]::new));
    }

    @Override
    String[] patientSettings() {
        timeout = "60s";
        return super.patientSettings();
    }

    /** Opens a separate connection, because that has no reconnect delay and fails at once while the server is down. */
    @Override
    void connectAnew() {
        AbstractRedisClient client =
                application.bean(LettuceConnectionFactory.class).getRequiredNativeClient();
        if (client instanceof RedisClusterClient cluster) {
            cluster.connect().close();
        } else {
            ((RedisClient) client).connect().close();
        }
    }
}
