package io.github.dnsdiscovery.spring.internal.rabbitmq;

import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.rabbitmq.client.AMQP;
import com.rabbitmq.client.ShutdownSignalException;
import io.github.dnsdiscovery.DiscoveredService;
import io.github.dnsdiscovery.spring.DiscoveredServices;
import io.github.dnsdiscovery.spring.autoconfigure.DiscoveryRabbitAutoConfiguration;
import io.github.dnsdiscovery.spring.internal.rabbitmq.TestBroker.Behaviour;
import io.github.dnsdiscovery.spring.testing.LiveZone;
import java.io.IOException;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.amqp.AmqpAuthenticationException;
import org.springframework.amqp.AmqpIOException;
import org.springframework.amqp.rabbit.connection.CachingConnectionFactory;
import org.springframework.amqp.rabbit.connection.RabbitUtils;
import org.springframework.boot.autoconfigure.amqp.RabbitAutoConfiguration;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;
import org.springframework.context.ApplicationContext;

@ExtendWith(OutputCaptureExtension.class)
class BrokerConnectionTest {
    @AutoClose
    final TestBroker first = new TestBroker();

    @AutoClose
    final TestBroker second = new TestBroker();

    @AutoClose
    final LiveZone zone = new LiveZone(first.records(0));

    final ApplicationContextRunner runner = zone.runner(
                    DiscoveryRabbitAutoConfiguration.class, RabbitAutoConfiguration.class)
            .withPropertyValues(
                    "discovery.services.mq.uri=srv://mq.example.com",
                    "spring.rabbitmq.host=mq.discovered",
                    "spring.rabbitmq.dynamic=false");

    BrokerConnectionTest() throws IOException {}

    private static com.rabbitmq.client.Connection connect(ApplicationContext context) {
        return context.getBean(CachingConnectionFactory.class)
                .createConnection()
                .getDelegate();
    }

    private static DiscoveredService service(ApplicationContext context) {
        return context.getBean(DiscoveredServices.class).get("mq");
    }

    private static CompletableFuture<ShutdownSignalException> shutdownOf(com.rabbitmq.client.Connection connection) {
        CompletableFuture<ShutdownSignalException> shutdown = new CompletableFuture<>();
        connection.addShutdownListener(shutdown::complete);
        return shutdown;
    }

    /** Lists both brokers at one priority, and makes sure that the next connection tries {@code first} first. */
    private void listBothAndReconnect(ApplicationContext context) {
        connect(context);
        zone.move(service(context), first.records(0), second.records(0));
        context.getBean(CachingConnectionFactory.class).resetConnection();
        first.handshakes.set(0);
    }

    @Test
    void aConnectionStaysOnItsLiveBrokerAndOneLogLineSaysSo(CapturedOutput output) {
        runner.run(context -> {
            var connection = connect(context);
            var shutdown = shutdownOf(connection);

            zone.move(service(context), second.records(0));

            assertThat(shutdown).failsWithin(1, SECONDS);
            assertThat(connect(context)).isSameAs(connection);
            assertThat(output.getAll()).containsOnlyOnce("discovery.services.mq.drain-timeout");
            first.close();
            shutdown.get(30, SECONDS);
            assertThat(connect(context).getPort()).isEqualTo(second.port());
        });
    }

    @ParameterizedTest
    @EnumSource(names = {"SERVES", "IGNORES_CLOSE"})
    void drainTimeoutClosesAConnectionGracefullyWhetherOrNotTheBrokerAnswers(Behaviour behaviour) {
        first.behaviour = behaviour;
        runner.withPropertyValues("discovery.services.mq.drain-timeout=0s").run(context -> {
            var shutdown = shutdownOf(connect(context));

            zone.move(service(context), second.records(0));

            assertThat(first.closeReceived.get(30, SECONDS).getReplyCode()).isEqualTo(AMQP.REPLY_SUCCESS);
            assertThat(RabbitUtils.isNormalShutdown(shutdown.get(30, SECONDS)))
                    .as("Spring takes it for the application's own close")
                    .isFalse();
            assertThat(connect(context).getPort()).isEqualTo(second.port());
        });
    }

    @Test
    void aBrokerThatDisconnectsCausesALookupBeforeTheTtlIsOver() {
        runner.run(context -> {
            connect(context);
            CompletableFuture<Object> changed = new CompletableFuture<>();
            service(context).addListener(change -> {
                if (service(context).select().port() == second.port()) {
                    changed.complete(change);
                }
            });
            zone.publish(second.records(0));

            first.close();

            assertThat(changed).succeedsWithin(30, SECONDS);
        });
    }

    @ParameterizedTest
    @EnumSource(names = {"DISCONNECTS", "REFUSES_LOGIN"})
    void aFailedHandshakeFailsOverToAnotherBrokerInTheSameAttempt(Behaviour behaviour) {
        runner.run(context -> {
            listBothAndReconnect(context);
            first.behaviour = behaviour;

            assertThat(connect(context).getPort()).isEqualTo(second.port());
            assertThat(first.handshakes).hasValue(1);
        });
    }

    @Test
    void anAttemptEndsOnceEveryBrokerHasFailedItsHandshake() {
        runner.run(context -> {
            listBothAndReconnect(context);
            first.behaviour = Behaviour.DISCONNECTS;
            second.behaviour = Behaviour.DISCONNECTS;

            assertThatThrownBy(() -> connect(context)).isInstanceOf(AmqpIOException.class);
            assertThat(first.handshakes).hasValue(1);
            assertThat(second.handshakes).hasValue(1);
        });
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aWrongPasswordIsReportedThoughTheOtherBrokerFailsInAnotherWay(boolean otherIsDown) {
        runner.run(context -> {
            listBothAndReconnect(context);
            first.behaviour = Behaviour.REFUSES_LOGIN;
            second.behaviour = Behaviour.DISCONNECTS;
            if (otherIsDown) {
                second.close();
            }

            assertThatThrownBy(() -> connect(context)).isInstanceOf(AmqpAuthenticationException.class);
        });
    }

    @ParameterizedTest
    @EnumSource(names = {"DISCONNECTS", "REFUSES_LOGIN"})
    void aBrokerThatDisconnectsIsEjectedAndOneThatRefusesALoginIsNot(Behaviour behaviour) {
        runner.withPropertyValues("discovery.services.mq.eject-after=1").run(context -> {
            listBothAndReconnect(context);
            first.behaviour = behaviour;

            connect(context);

            assertThat(service(context).selectable()).hasSize(behaviour == Behaviour.DISCONNECTS ? 1 : 2);
        });
    }

    @ParameterizedTest
    @EnumSource(names = {"DISCONNECTS", "REFUSES_LOGIN"})
    void aFailedHandshakeFailsOverToAStandbyIfFailoverAfterIsZero(Behaviour behaviour) {
        zone.publish(first.records(0), second.records(1));
        first.behaviour = behaviour;
        runner.withPropertyValues("discovery.services.mq.failover-after=0s")
                .run(context -> assertThat(connect(context).getPort()).isEqualTo(second.port()));
    }

    @ParameterizedTest
    @CsvSource({"DISCONNECTS,", "REFUSES_LOGIN,", "DISCONNECTS,1h", "REFUSES_LOGIN,1h"})
    void aFailedHandshakeDoesNotFailOverToAStandbyUnlessFailoverAfterHasPassed(
            Behaviour behaviour, @Nullable String failoverAfter) {
        String[] settings = failoverAfter == null
                ? new String[0]
                : new String[] {"discovery.services.mq.failover-after=" + failoverAfter};
        zone.publish(first.records(0), second.records(1));
        first.behaviour = behaviour;
        runner.withPropertyValues(settings).run(context -> {
            assertThatThrownBy(() -> connect(context))
                    .isInstanceOfAny(AmqpIOException.class, AmqpAuthenticationException.class);
            assertThat(second.handshakes).hasValue(0);
        });
    }
}
