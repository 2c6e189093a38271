package io.github.dnsdiscovery.benchmarks.failover;

import java.io.IOException;
import java.util.List;
import java.util.function.BooleanSupplier;
import org.springframework.amqp.rabbit.core.RabbitTemplate;
import org.springframework.context.ApplicationContext;

/** RabbitMQ's rows: Debian's brokers, not clustered and named after their addresses, and a publisher that waits for its confirm. */
final class RabbitMq {
    private RabbitMq() {}

    static void start(Network network, List<String> addresses) throws IOException {
        network.sh("epmd -daemon -address 127.0.0.1; echo '[].' >no-plugins");
        for (int i = 0; i < addresses.size(); i++) {
            network.sh("""
                printf 'listeners.tcp.1 = %1$s:5672\\nloopback_users = none\\ncluster_name = %1$s\\n' >rabbit-%1$s.conf
                HOME=$PWD RABBITMQ_NODENAME=%2$s RABBITMQ_DIST_PORT=%3$d RABBITMQ_CONF_ENV_FILE=/dev/null \\
                  RABBITMQ_CONFIG_FILE=$PWD/rabbit-%1$s.conf RABBITMQ_ENABLED_PLUGINS_FILE=$PWD/no-plugins \\
                  RABBITMQ_MNESIA_BASE=$PWD/rabbit-%1$s.data RABBITMQ_LOG_BASE=$PWD/rabbit-%1$s.data RABBITMQ_PID_FILE=$PWD/rabbitmq-%1$s \\
                  RABBITMQ_SERVER_ADDITIONAL_ERL_ARGS='+S 1:1 +sbwt none +sbwtdcpu none +sbwtdio none -setcookie throwaway' \\
                  /usr/lib/rabbitmq/bin/rabbitmq-server >rabbit-%1$s.out 2>&1 &
                tries=0
                until ss -Hltn src %1$s:5672 | grep -q .; do
                  [ $((tries += 1)) -lt 600 ] || { cat rabbit-%1$s.out >&2; false; }
                  sleep 0.2
                done
                """.formatted(addresses.get(i), node(addresses.get(i)), 25672 + i));
        }
    }

    private static String node(String address) {
        return address.replace('.', '-') + "@localhost";
    }

    static void control(Network network, String address, String command) throws IOException {
        network.sh("HOME=$PWD /usr/lib/rabbitmq/bin/rabbitmqctl --erlang-cookie throwaway -n " + node(address) + " "
                + command);
    }

    /** RabbitMQ's guide calls heartbeats of 5 to 20 s the best for most. */
    static List<String> settings(String hosts, boolean tuned) {
        return List.of(
                "spring.rabbitmq.addresses=" + hosts,
                "spring.rabbitmq.publisher-confirm-type=simple",
                "spring.rabbitmq.requested-heartbeat=" + (tuned ? "5s" : "60s"),
                "spring.rabbitmq.connection-timeout=" + (tuned ? "1s" : "60s"));
    }

    static BooleanSupplier call(ApplicationContext context) {
        RabbitTemplate template = context.getBean(RabbitTemplate.class);
        return () -> Row.STANDBY.equals(template.execute(channel -> {
            channel.basicPublish("amq.fanout", "", null, new byte[1]);
            channel.waitForConfirmsOrDie();
            return String.valueOf(channel.getConnection().getServerProperties().get("cluster_name"));
        }));
    }
}
