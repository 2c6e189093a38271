package io.github.dnsdiscovery.it;

import static io.github.dnsdiscovery.it.FailoverContract.eventually;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.rabbitmq.client.AMQP;
import com.rabbitmq.client.Channel;
import com.rabbitmq.client.Connection;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import java.util.UUID;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.Future;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.function.Executable;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.amqp.AmqpException;
import org.springframework.amqp.rabbit.connection.CachingConnectionFactory;
import org.springframework.amqp.rabbit.connection.CorrelationData;
import org.springframework.amqp.rabbit.core.RabbitTemplate;
import org.springframework.amqp.rabbit.listener.AbstractMessageListenerContainer;
import org.springframework.amqp.rabbit.listener.DirectMessageListenerContainer;
import org.springframework.amqp.rabbit.listener.SimpleMessageListenerContainer;
import org.springframework.amqp.rabbit.listener.api.ChannelAwareMessageListener;
import org.testcontainers.junit.jupiter.Testcontainers;

/** DNS moves to another broker while the old one stays up. The connections use TLS. */
@Testcontainers(disabledWithoutDocker = true)
@EnabledOnOs(value = OS.LINUX, disabledReason = "needs more loopback addresses")
class RabbitMoveTest {
    private static final String DRAIN_AT_ONCE = "discovery.services.db.drain-timeout=0s";

    @TempDir
    Path folder;

    private final Brokers brokers = Brokers.shared();
    private final int port = FreePorts.next();
    private final String queue = UUID.randomUUID().toString();
    private final List<AbstractMessageListenerContainer> containers = new ArrayList<>();
    private final Queue<String> handled = new ConcurrentLinkedQueue<>();
    private Relay relay;
    private Channel first;
    private Channel second;
    private Application application;
    private RabbitTemplate template;

    @BeforeEach
    void declareQueues() throws Exception {
        relay = new Relay(FailoverContract.FIRST, port, brokers.tlsAddress("first"));
        first = brokers.connect("first").createChannel();
        second = brokers.connect("second").createChannel();
        for (Channel broker : List.of(first, second)) {
            broker.queueDeclare(queue, true, false, false, null);
        }
    }

    @AfterEach
    void closeAll() throws IOException {
        relay.releaseReplies();
        containers.forEach(AbstractMessageListenerContainer::destroy);
        application.close();
        relay.close();
        first.getConnection().abort();
        second.getConnection().abort();
    }

    private static String records(String address, int port) {
        return "_db._tcp SRV 0 0 " + port + " writer\nwriter A " + address;
    }

    private void start(String... settings) throws IOException {
        List<String> all = new ArrayList<>(List.of(settings));
        all.add("discovery.services.db.uri=srv://_db._tcp.example.com.");
        application = new Application(folder, records(FailoverContract.FIRST, port));
        application.start(List.of(Brokers.Client.class), Brokers.settings(folder, all.toArray(String[]::new)));
        template = application.bean(RabbitTemplate.class);
    }

    private void moveDns() throws IOException {
        var to = brokers.tlsAddress("second");
        application.move(records(to.getHostString(), to.getPort()));
    }

    private String broker() {
        return template.execute(channel -> Brokers.nameOf(channel.getConnection()));
    }

    /** Starts a listener that records each message with the name of its broker. */
    private void listen(String type) {
        CachingConnectionFactory factory = application.bean(CachingConnectionFactory.class);
        AbstractMessageListenerContainer container = type.equals("direct")
                ? new DirectMessageListenerContainer(factory)
                : new SimpleMessageListenerContainer(factory);
        if (container instanceof DirectMessageListenerContainer direct) {
            direct.setMonitorInterval(200);
        }
        container.setQueueNames(queue);
        container.setMessageListener((ChannelAwareMessageListener) (message, channel) ->
                handled.add(new String(message.getBody(), UTF_8) + "@" + Brokers.nameOf(channel.getConnection())));
        container.setShutdownTimeout(100);
        container.setRecoveryInterval(200);
        containers.add(container);
        container.start();
        eventually().until(() -> first.consumerCount(queue) == 1);
    }

    private static <T> Future<T> inBackground(Callable<T> call) {
        FutureTask<T> task = new FutureTask<>(call);
        new Thread(task).start();
        return task;
    }

    /** Runs the check while a memory alarm makes the first broker read nothing from the application's connection. */
    private void whileBlocked(Executable check) throws Throwable {
        AtomicBoolean blocked = new AtomicBoolean();
        Connection connection = template.execute(Channel::getConnection);
        connection.addBlockedListener(reason -> blocked.set(true), () -> {});
        brokers.run("first", "rabbitmqctl set_vm_memory_high_watermark 0.0");
        try {
            eventually().until(() -> {
                template.convertAndSend("amq.fanout", "", "raises the alarm");
                return blocked.get();
            });
            check.execute();
        } finally {
            brokers.run("first", "rabbitmqctl set_vm_memory_high_watermark 0.4");
        }
    }

    @Test
    void everyMessageIsHandledOnceOnTheOldBrokerUntilThatClosesTheConnection() throws Exception {
        start();
        listen("simple");
        moveDns();
        List<String> expected = new ArrayList<>();
        eventually().during(Duration.ofSeconds(1)).until(() -> {
            template.convertAndSend(queue, "m" + expected.size());
            return expected.add("m" + expected.size() + "@first");
        });
        eventually().untilAsserted(() -> assertThat(handled).containsExactlyElementsOf(expected));

        relay.dropConnections();

        eventually().until(() -> second.consumerCount(queue) == 1);
        assertThat(broker()).isEqualTo("second");
    }

    @ParameterizedTest
    @ValueSource(strings = {"simple", "direct"})
    void drainTimeoutMovesAListenerAndThePublishersConnection(String type) throws Exception {
        start(DRAIN_AT_ONCE);
        template.setUsePublisherConnection(true);
        Connection publishers = template.execute(Channel::getConnection);
        listen(type);

        moveDns();

        eventually().until(() -> broker().equals("second"));
        assertThat(publishers.getCloseReason().getReason()).isInstanceOf(AMQP.Connection.Close.class);
        template.convertAndSend(queue, "next");
        eventually().untilAsserted(() -> assertThat(handled).containsExactly("next@second"));
    }

    @Test
    void drainTimeoutFreesAReceiveWithoutATimeLimit() throws Exception {
        start(DRAIN_AT_ONCE);
        Future<Object> receive = inBackground(() -> template.receive(queue, -1));
        eventually().until(() -> first.consumerCount(queue) == 1);

        moveDns();

        assertThatThrownBy(() -> receive.get(30, SECONDS)).hasCauseInstanceOf(AmqpException.class);
    }

    @Test
    void aPendingConfirmFailsWhenTheBrokerDies() throws Exception {
        start("spring.rabbitmq.publisher-confirm-type=correlated");
        assertThat(broker()).isEqualTo("first");
        CompletableFuture<Boolean> held = relay.holdReplies();
        CorrelationData id = new CorrelationData();
        template.convertAndSend("", queue, "unconfirmed", id);
        held.get(30, SECONDS);

        relay.goSilent();
        moveDns();

        assertThat(id.getFuture().get(30, SECONDS).ack()).isFalse();
        eventually().until(() -> broker().equals("second"));
    }

    @Test
    void aBlockedBrokerIsAliveAndKeepsTheMessagesThatItHasNotRead() throws Throwable {
        start();
        Connection connection = template.execute(Channel::getConnection);

        whileBlocked(() -> {
            template.convertAndSend(queue, "unread");
            moveDns();
            // A connection to a dead broker would have been aborted within this time.
            eventually().during(Duration.ofSeconds(4)).until(connection::isOpen);
        });

        eventually().until(() -> first.messageCount(queue) == 1);
    }

    @Test
    void drainTimeoutFreesASenderThatIsStuckOnABlockedBroker() throws Throwable {
        start(DRAIN_AT_ONCE);

        whileBlocked(() -> {
            // The kernel's buffers take tens of megabytes, so the sender goes on until they are full.
            AtomicInteger sent = new AtomicInteger();
            Future<Boolean> send = inBackground(() -> {
                while (sent.incrementAndGet() < 500) {
                    template.convertAndSend("amq.fanout", "", new byte[1 << 20]);
                }
                return true;
            });
            eventually().until(() -> {
                int before = sent.get();
                assertThatThrownBy(() -> send.get(1, SECONDS)).isInstanceOf(TimeoutException.class);
                return before > 0 && sent.get() == before;
            });
            moveDns();
            assertThatThrownBy(() -> send.get(30, SECONDS)).hasCauseInstanceOf(AmqpException.class);
            eventually().until(() -> broker().equals("second"));
        });
    }
}
