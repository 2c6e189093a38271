package io.github.dnsdiscovery.spring.internal.rabbitmq;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.params.provider.Arguments.arguments;

import com.rabbitmq.client.ConnectionFactory;
import io.github.dnsdiscovery.spring.autoconfigure.DiscoveryRabbitAutoConfiguration;
import io.github.dnsdiscovery.spring.testing.LiveZone;
import java.io.IOException;
import java.util.List;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.springframework.amqp.rabbit.connection.AbstractConnectionFactory;
import org.springframework.amqp.rabbit.connection.CachingConnectionFactory;
import org.springframework.amqp.rabbit.connection.PooledChannelConnectionFactory;
import org.springframework.amqp.rabbit.connection.ThreadChannelConnectionFactory;
import org.springframework.aot.hint.RuntimeHints;
import org.springframework.aot.hint.predicate.RuntimeHintsPredicates;
import org.springframework.boot.autoconfigure.amqp.ConnectionFactoryCustomizer;
import org.springframework.boot.autoconfigure.amqp.RabbitAutoConfiguration;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;

class RabbitConnectionFactoryPostProcessorTest {
    @AutoClose
    final TestBroker broker = new TestBroker();

    @AutoClose
    final LiveZone zone = new LiveZone(broker.records(0));

    final ApplicationContextRunner runner = zone.runner(
                    DiscoveryRabbitAutoConfiguration.class, RabbitAutoConfiguration.class)
            .withPropertyValues("discovery.services.mq.uri=srv://mq.example.com");

    RabbitConnectionFactoryPostProcessorTest() throws IOException {}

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

    static List<AbstractConnectionFactory> springFactories() {
        return List.of(
                new CachingConnectionFactory(new ConnectionFactory()),
                new ThreadChannelConnectionFactory(new ConnectionFactory()),
                new PooledChannelConnectionFactory(new ConnectionFactory()));
    }

    @ParameterizedTest
    @MethodSource("springFactories")
    void aFactoryWithOnlyAddressesReachesTheServiceAndSoDoesItsPublisher(AbstractConnectionFactory factory) {
        factory.setAddresses("mq.discovered:1");
        runner.withBean(AbstractConnectionFactory.class, () -> factory).run(context -> {
            assertThat(factory.createConnection().getDelegate().getPort()).isEqualTo(broker.port());
            assertThat(factory.getPublisherConnectionFactory()
                            .createConnection()
                            .getDelegate()
                            .getPort())
                    .isEqualTo(broker.port());
        });
    }

    @Test
    void describingAFactoryOpensNoConnection() {
        runner.withPropertyValues("spring.rabbitmq.host=mq.discovered").run(context -> {
            assertThat(context.getBean(CachingConnectionFactory.class).toString())
                    .contains("addresses=[mq.discovered]");
            assertThat(broker.handshakes).hasValue(0);
        });
    }

    @Test
    void aNativeImageMayReadTheAddresses() {
        RuntimeHints hints = new RuntimeHints();
        new RabbitConfiguration.Hints().registerHints(hints, null);
        assertThat(RuntimeHintsPredicates.reflection().onField(AbstractConnectionFactory.class, "addresses"))
                .accepts(hints);
    }

    @Test
    void theClientsAutomaticRecoveryIsTurnedOff() {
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
