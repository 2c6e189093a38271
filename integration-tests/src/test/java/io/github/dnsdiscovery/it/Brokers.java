package io.github.dnsdiscovery.it;

import com.rabbitmq.client.Address;
import com.rabbitmq.client.Connection;
import com.rabbitmq.client.ConnectionFactory;
import io.github.dnsdiscovery.spring.autoconfigure.DiscoveryAutoConfiguration;
import io.github.dnsdiscovery.spring.autoconfigure.DiscoveryRabbitAutoConfiguration;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeoutException;
import java.util.stream.Stream;
import org.springframework.boot.autoconfigure.ImportAutoConfiguration;
import org.springframework.boot.autoconfigure.ssl.SslAutoConfiguration;
import org.springframework.boot.rabbitmq.autoconfigure.RabbitAutoConfiguration;

/** Two RabbitMQ brokers from Debian's package that are not clustered. They are slow to start, so all tests share them until the JVM ends. */
final class Brokers extends ServerContainer {
    private static final Map<String, String> ADDRESSES = Map.of("first", "127.0.1.1", "second", "127.0.1.2");
    private static Brokers shared;

    /** An application with only the RabbitMQ client, which starts a second sooner than one with every client of this module. */
    @ImportAutoConfiguration({
        SslAutoConfiguration.class,
        RabbitAutoConfiguration.class,
        DiscoveryAutoConfiguration.class,
        DiscoveryRabbitAutoConfiguration.class
    })
    static class Client {}

    private final int port = FreePorts.next();
    private final int tlsPort = FreePorts.next();
    private final String erlang =
            "export HOME=/work LC_ALL=C.UTF-8 ERL_INETRC=/work/inetrc ERL_EPMD_ADDRESS=127.0.0.1 ERL_EPMD_PORT="
                    + FreePorts.next() + " PATH=$PATH:$(echo /usr/lib/erlang/erts-*/bin)\n";

    private Brokers() {
        super("rabbitmq");
    }

    static synchronized Brokers shared() {
        if (shared == null) {
            Brokers brokers = new Brokers();
            brokers.start();
            brokers.sh(brokers.erlang + """
                echo '{lookup, [file]}. {host, {127,0,0,1}, ["localhost"]}.' >inetrc
                umask 077; echo throwaway >.erlang.cookie
                epmd -daemon
                """);
            ADDRESSES.forEach(brokers::launch);
            ADDRESSES.keySet().forEach(name -> brokers.sh("""
                tries=0
                until grep -qs 'Server startup complete' %1$s.out; do [ $((tries += 1)) -lt 600 ] || { cat %1$s.out; false; }; sleep 0.2; done
                """.formatted(name)));
            shared = brokers;
        }
        return shared;
    }

    private void launch(String name, String address) {
        sh(erlang + """
            echo 'listeners.tcp.1 = %2$s:%3$d
            listeners.ssl.1 = %2$s:%4$d
            ssl_options.certfile = /work/server.crt
            ssl_options.keyfile = /work/server.key
            distribution.listener.interface = 127.0.0.1
            vm_memory_calculation_strategy = erlang
            loopback_users = none
            cluster_name = %1$s' >%1$s.conf
            echo '[].' >%1$s.plugins
            export RABBITMQ_NODENAME=%1$s@localhost RABBITMQ_DIST_PORT=%5$d RABBITMQ_LOGS=- \\
              RABBITMQ_CONFIG_FILE=/work/%1$s.conf RABBITMQ_ENABLED_PLUGINS_FILE=/work/%1$s.plugins \\
              RABBITMQ_MNESIA_BASE=/work/%1$s RABBITMQ_LOG_BASE=/work/%1$s \\
              RABBITMQ_SERVER_ADDITIONAL_ERL_ARGS='+S 1:1 +sbwt none +sbwtdcpu none +sbwtdio none'
            /usr/lib/rabbitmq/lib/*/sbin/rabbitmq-server >%1$s.out 2>&1 &
            """.formatted(name, address, port, tlsPort, FreePorts.next()));
    }

    InetSocketAddress tlsAddress(String name) {
        return new InetSocketAddress(ADDRESSES.get(name), tlsPort);
    }

    /** Opens a connection to the broker that does not go through the starter. */
    Connection connect(String name) throws IOException, TimeoutException {
        return new ConnectionFactory().newConnection(List.of(new Address(ADDRESSES.get(name), port)));
    }

    /** Runs one of RabbitMQ's commands, such as {@code rabbitmqctl status}, on that broker. */
    void run(String name, String command) {
        sh(erlang + "/usr/lib/rabbitmq/lib/*/sbin/" + command + " -n " + name + "@localhost");
    }

    static String nameOf(Connection connection) {
        return connection.getServerProperties().get("cluster_name").toString();
    }

    /** Returns the settings for a client that uses TLS, followed by the given ones. */
    static String[] settings(Path folder, String... more) throws IOException {
        return Stream.concat(
                        Stream.of(
                                "spring.rabbitmq.host=db.discovered",
                                "spring.rabbitmq.ssl.bundle=db",
                                "spring.ssl.bundle.pem.db.truststore.certificate="
                                        + Certificate.SERVERS.saveIn(folder).toUri()),
                        Stream.of(more))
                .toArray(String[]::new);
    }
}
