package io.github.dnsdiscovery.spring.internal.rabbitmq;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.params.provider.Arguments.arguments;

import com.rabbitmq.client.ConnectionFactory;
import io.github.dnsdiscovery.spring.autoconfigure.DiscoveryRabbitAutoConfiguration;
import io.github.dnsdiscovery.spring.testing.LiveZone;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.util.List;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.springframework.amqp.AmqpException;
import org.springframework.amqp.rabbit.connection.CachingConnectionFactory;
import org.springframework.amqp.rabbit.connection.ThreadChannelConnectionFactory;
import org.springframework.boot.autoconfigure.amqp.ConnectionFactoryCustomizer;
import org.springframework.boot.autoconfigure.amqp.RabbitAutoConfiguration;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;

/** What needs no broker; integration-tests has the moves. */
class RabbitRoutingTest {
    @AutoClose
    final ServerSocket listener = new ServerSocket(0, 50, InetAddress.getByName("127.0.0.1"));

    @AutoClose
    final LiveZone zone = new LiveZone("mq SRV 0 0 " + listener.getLocalPort() + " node", "node A 127.0.0.1");

    final ApplicationContextRunner runner = zone.runner(
                    DiscoveryRabbitAutoConfiguration.class, RabbitAutoConfiguration.class)
            .withPropertyValues("discovery.services.mq.uri=srv://mq.example.com");

    RabbitRoutingTest() throws IOException {}

    private static CachingConnectionFactory factoryFor(String addresses, ConnectionFactory client) {
        CachingConnectionFactory factory = new CachingConnectionFactory(client);
        factory.setAddresses(addresses);
        return factory;
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            value = {
                "addresses=mq.discovered,spare.example.com | further addresses cannot follow mq.discovered",
                "addresses=spare.example.com,mq.discovered | further addresses cannot follow mq.discovered",
                "host=qm.discovered | names qm.discovered, and no such service is declared"
            })
    void hostsThatCannotBeFollowedAreRefusedAtStartUp(String hosts, String reason) {
        runner.withPropertyValues("spring.rabbitmq." + hosts)
                .run(context -> assertThat(context).getFailure().hasMessageContaining(reason));
    }

    static List<Arguments> clientsThatNeedTheirOwnSockets() {
        ConnectionFactoryCustomizer nio = ConnectionFactory::useNio;
        ConnectionFactoryCustomizer contextByName = client -> client.setSslContextFactory(name -> {
            throw new AssertionError("No connection is made");
        });
        return List.of(arguments(nio, "NIO or Netty cannot"), arguments(contextByName, "SslContextFactory cannot"));
    }

    @ParameterizedTest
    @MethodSource("clientsThatNeedTheirOwnSockets")
    void aClientThatNeedsItsOwnSocketsIsRefusedAtStartUp(ConnectionFactoryCustomizer customizer, String reason) {
        runner.withPropertyValues("spring.rabbitmq.host=mq.discovered")
                .withBean(ConnectionFactoryCustomizer.class, () -> customizer)
                .run(context -> assertThat(context).getFailure().hasMessageContaining(reason));
    }

    @Test
    void aClientThatAlsoServesAnotherHostIsRefusedAtStartUp() {
        ConnectionFactory client = new ConnectionFactory();
        runner.withBean("one", CachingConnectionFactory.class, () -> factoryFor("mq.discovered", client))
                .withBean("two", CachingConnectionFactory.class, () -> factoryFor("audit.example.com", client))
                .run(context -> assertThat(context).getFailure().hasMessageContaining("serves other hosts too"));
    }

    @Test
    void anApplicationsOwnFactoryWithOnlyAddressesDialsTheService() {
        FutureTask<byte[]> greeting = new FutureTask<>(() -> {
            try (Socket client = listener.accept()) {
                return client.getInputStream().readNBytes(4);
            }
        });
        new Thread(greeting).start();
        runner.withBean(CachingConnectionFactory.class, () -> factoryFor("mq.discovered:1", new ConnectionFactory()))
                .run(context -> assertThatThrownBy(context.getBean(CachingConnectionFactory.class)::createConnection)
                        .isInstanceOf(AmqpException.class));
        assertThat(greeting).succeedsWithin(30, TimeUnit.SECONDS).isEqualTo(new byte[] {'A', 'M', 'Q', 'P'});
    }

    @Test
    void springRecoversAConnectionAndNotTheClient() {
        ConnectionFactory client = new ConnectionFactory();
        client.setHost("mq.discovered");
        runner.withBean(ThreadChannelConnectionFactory.class, () -> new ThreadChannelConnectionFactory(client))
                .run(context -> assertThat(client.isAutomaticRecoveryEnabled()).isFalse());
    }

    @Test
    void aFactoryForAnotherHostKeepsItsSockets() {
        runner.run(context -> assertThat(context.getBean(CachingConnectionFactory.class)
                        .getRabbitConnectionFactory()
                        .getSocketFactory())
                .isNull());
    }
}
