package io.github.dnsdiscovery.it;

import static io.github.dnsdiscovery.it.FailoverContract.eventually;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;
import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.rabbitmq.client.Channel;
import com.rabbitmq.client.Connection;
import com.rabbitmq.client.DefaultConsumer;
import com.rabbitmq.client.GetResponse;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.UUID;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.Executor;
import java.util.concurrent.Future;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.amqp.AmqpException;
import org.springframework.amqp.core.AcknowledgeMode;
import org.springframework.amqp.core.QueueBuilder;
import org.springframework.amqp.rabbit.connection.CachingConnectionFactory;
import org.springframework.amqp.rabbit.connection.CorrelationData;
import org.springframework.amqp.rabbit.core.RabbitAdmin;
import org.springframework.amqp.rabbit.core.RabbitTemplate;
import org.springframework.amqp.rabbit.listener.AbstractMessageListenerContainer;
import org.springframework.amqp.rabbit.listener.DirectMessageListenerContainer;
import org.springframework.amqp.rabbit.listener.SimpleMessageListenerContainer;
import org.springframework.amqp.rabbit.listener.api.ChannelAwareMessageListener;
import org.testcontainers.junit.jupiter.Testcontainers;

/** Planned moves over TLS, while the old broker stays up. The containers are no beans, as those of Spring Cloud Stream. */
@Testcontainers(disabledWithoutDocker = true)
@EnabledOnOs(value = OS.LINUX, disabledReason = "needs more loopback addresses")
class RabbitMoveTest {
    /** Longer than a move waits before it lets the other listeners go on. */
    private static final Duration SLOW = Duration.ofSeconds(2);

    @TempDir
    Path folder;

    private final Brokers brokers = Brokers.shared();

    private final int port = FreePorts.next();
    private final String queue = UUID.randomUUID().toString();
    private final String other = queue + "-other";
    private final List<AbstractMessageListenerContainer> containers = new ArrayList<>();
    private final Queue<String> handled = new ConcurrentLinkedQueue<>();
    private final CompletableFuture<Boolean> begun = new CompletableFuture<>();
    private final CompletableFuture<Boolean> mayFinish = new CompletableFuture<>();
    private Consumer<AbstractMessageListenerContainer> customizer = container -> {};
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
            broker.queueDeclare(other, true, false, false, null);
        }
    }

    @AfterEach
    void closeAll() throws IOException {
        mayFinish.complete(true);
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
        application = new Application(folder, records(FailoverContract.FIRST, port));
        application.start(
                List.of(Brokers.Client.class),
                Brokers.settings(
                        folder,
                        Stream.concat(
                                        Stream.of("discovery.services.db.uri=srv://_db._tcp.example.com."),
                                        Stream.of(settings).map(setting -> "spring.rabbitmq." + setting))
                                .toArray(String[]::new)));
        template = application.bean(RabbitTemplate.class);
    }

    private void move() throws IOException {
        var to = brokers.tlsAddress("second");
        application.move(records(to.getHostString(), to.getPort()));
    }

    private String broker() {
        return template.execute(channel -> Brokers.nameOf(channel.getConnection()));
    }

    private void awaitMove() {
        eventually().pollInterval(Duration.ofMillis(100)).until(() -> broker().equals("second"));
    }

    private void assertStays() {
        eventually().during(SLOW).until(() -> broker().equals("first"));
    }

    private void listen(String type, AcknowledgeMode mode, String to, ChannelAwareMessageListener listener) {
        CachingConnectionFactory factory = application.bean(CachingConnectionFactory.class);
        AbstractMessageListenerContainer container = type.equals("direct")
                ? new DirectMessageListenerContainer(factory)
                : new SimpleMessageListenerContainer(factory);
        container.setQueueNames(to);
        container.setAcknowledgeMode(mode);
        container.setMessageListener(listener);
        container.setShutdownTimeout(100);
        container.setFailedDeclarationRetryInterval(200);
        customizer.accept(container);
        containers.add(container);
        container.start();
    }

    /** Notes each message with its broker, and is slow with the one that says so. */
    private void listen(String type, AcknowledgeMode mode, String to) {
        listen(type, mode, to, (message, channel) -> {
            String body = new String(message.getBody(), UTF_8);
            if (body.equals("slow")) {
                begun.complete(true);
                mayFinish.get();
            }
            handled.add(body + "@" + Brokers.nameOf(channel.getConnection()));
        });
    }

    private static <T> Future<T> inBackground(Callable<T> call) {
        FutureTask<T> task = new FutureTask<>(call);
        new Thread(task).start();
        return task;
    }

    private List<String> takeAll(Channel broker) throws IOException {
        List<String> bodies = new ArrayList<>();
        for (GetResponse next = broker.basicGet(queue, true); next != null; next = broker.basicGet(queue, true)) {
            bodies.add(new String(next.getBody(), UTF_8));
        }
        return bodies;
    }

    @ParameterizedTest
    @CsvSource({
        "publisher-confirm-type=none, false",
        "publisher-confirm-type=correlated, true",
        "cache.connection.mode=connection, false"
    })
    void busyPublishersMoveWithNoSendFailedLostOrRepeated(String setting, boolean ownConnection) throws Exception {
        start(setting);
        template.setUsePublisherConnection(ownConnection);
        listen("simple", AcknowledgeMode.AUTO, queue);
        AtomicBoolean sending = new AtomicBoolean(true);
        Queue<CorrelationData> sent = new ConcurrentLinkedQueue<>();
        List<Future<Boolean>> senders = Stream.generate(() -> inBackground(() -> {
                    while (sending.get()) {
                        CorrelationData id = new CorrelationData();
                        template.convertAndSend("", queue, id.getId(), id);
                        sent.add(id);
                        // A round trip, so that no backlog builds up.
                        template.execute(channel -> channel.messageCount(queue));
                    }
                    return true;
                }))
                .limit(3)
                .toList();
        try {
            eventually().until(() -> handled.size() > 100);
            move();
            eventually().until(() -> handled.stream().anyMatch(each -> each.endsWith("@second")));
        } finally {
            sending.set(false);
        }
        for (Future<Boolean> sender : senders) {
            assertThat(sender).succeedsWithin(30, SECONDS);
        }
        eventually().until(() -> first.consumerCount(queue) == 0);
        List<String> stayed = new ArrayList<>();
        eventually().until(() -> {
            stayed.addAll(takeAll(first));
            return handled.size() + stayed.size() >= sent.size();
        });
        assertThat(Stream.concat(handled.stream().map(each -> each.split("@", 2)[0]), stayed.stream())
                        .sorted())
                .isEqualTo(sent.stream().map(CorrelationData::getId).sorted().toList());
        if (setting.endsWith("correlated")) {
            assertThat(sent).allMatch(id -> id.getFuture().join().ack());
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"simple", "direct"})
    void aSlowMessageIsFinishedAndAcknowledgedWhileOtherListenersGoOn(String type) throws Exception {
        start();
        listen(type, AcknowledgeMode.AUTO, queue);
        listen(type, AcknowledgeMode.AUTO, other);
        template.convertAndSend(queue, "slow");
        template.convertAndSend(queue, "prefetched");
        template.convertAndSend(other, "before");
        begun.get(30, SECONDS);
        eventually().until(() -> handled.contains("before@first") && first.messageCount(queue) == 0);

        move();
        assertStays();
        template.convertAndSend(queue, "stays");
        template.convertAndSend(other, "meanwhile");
        eventually().until(() -> handled.contains("meanwhile@first"));
        mayFinish.complete(true);
        awaitMove();
        template.convertAndSend(queue, "after");

        eventually().until(() -> handled.contains("after@second"));
        assertThat(handled)
                .containsExactly("before@first", "meanwhile@first", "slow@first", "prefetched@first", "after@second");
        assertThat(takeAll(first)).containsExactly("stays");
    }

    private String declareOnBoth(Map<String, Object> arguments) throws IOException {
        String name = queue + "-special";
        for (Channel broker : List.of(first, second)) {
            broker.queueDeclare(name, true, false, false, arguments);
        }
        return name;
    }

    @Test
    void aSingleActiveConsumerKeepsItsTurnUntilItHasFinished() throws Exception {
        start();
        String ordered = declareOnBoth(Map.of("x-single-active-consumer", true));
        listen("simple", AcknowledgeMode.AUTO, ordered);
        template.convertAndSend(ordered, "slow");
        begun.get(30, SECONDS);
        first.basicConsume(
                ordered,
                true,
                (tag, message) -> handled.add(new String(message.getBody(), UTF_8) + "@standby"),
                tag -> {});

        move();
        assertStays();
        template.convertAndSend(ordered, "later");
        assertStays();
        mayFinish.complete(true);

        eventually().until(() -> handled.size() == 2);
        assertThat(handled).containsExactly("slow@first", "later@standby");
    }

    @Test
    void aStreamListenerKeepsItsPlaceWhileASlowListenerDelaysTheMove() throws Exception {
        start();
        String stream = declareOnBoth(Map.of("x-queue-type", "stream"));
        listen("simple", AcknowledgeMode.AUTO, queue);
        customizer = container -> container.setConsumerArguments(Map.of("x-stream-offset", "first"));
        listen("simple", AcknowledgeMode.AUTO, stream);
        template.convertAndSend(stream, "before");
        template.convertAndSend(queue, "slow");
        begun.get(30, SECONDS);
        eventually().until(() -> handled.contains("before@first"));

        move();
        assertStays();
        template.convertAndSend(stream, "meanwhile");

        eventually().until(() -> handled.contains("meanwhile@first"));
        assertThat(handled).containsExactly("before@first", "meanwhile@first");
    }

    private String declareAutoDeleteQueue() {
        String name = queue + "-auto";
        RabbitAdmin admin = application.bean(RabbitAdmin.class);
        admin.setRedeclareManualDeclarations(true);
        admin.declareQueue(QueueBuilder.nonDurable(name).autoDelete().build());
        return name;
    }

    @Test
    void anAutoDeleteQueueMissesNothingWhileASlowListenerDelaysTheMove() throws Exception {
        start();
        String autoDelete = declareAutoDeleteQueue();
        listen("simple", AcknowledgeMode.AUTO, autoDelete);
        listen("simple", AcknowledgeMode.AUTO, queue);
        template.convertAndSend(autoDelete, "before");
        template.convertAndSend(queue, "slow");
        begun.get(30, SECONDS);
        eventually().until(() -> handled.contains("before@first"));

        move();
        assertStays();
        template.convertAndSend(autoDelete, "meanwhile");

        eventually().until(() -> handled.contains("meanwhile@first"));
        mayFinish.complete(true);
        awaitMove();
    }

    @Test
    void anAutoDeleteQueueIsDeclaredOnTheNewBrokerBeforeItsListenerIsBack() throws Exception {
        start();
        String autoDelete = declareAutoDeleteQueue();
        Channel neverBack = template.getConnectionFactory().createConnection().createChannel(false);
        neverBack.basicConsume(autoDelete, new DefaultConsumer(neverBack));

        move();

        eventually()
                .ignoreException(IOException.class)
                .until(() -> second.getConnection().createChannel().consumerCount(autoDelete) == 0);
    }

    @Test
    void messagesThatNeedNoAcknowledgementGetTimeToBeHandled() throws Exception {
        start();
        listen("simple", AcknowledgeMode.NONE, queue);
        template.convertAndSend(queue, "slow");
        template.convertAndSend(queue, "prefetched");
        begun.get(30, SECONDS);

        move();
        assertStays();
        mayFinish.complete(true);
        awaitMove();

        assertThat(handled).containsExactly("slow@first", "prefetched@first");
    }

    @Test
    void anOpenTransactionCommitsWhereItBegan() throws Exception {
        start();
        Channel transaction = template.getConnectionFactory().createConnection().createChannel(true);
        transaction.basicPublish("", queue, null, "one".getBytes(UTF_8));

        move();
        assertStays();
        transaction.basicPublish("", queue, null, "two".getBytes(UTF_8));
        transaction.txCommit();
        transaction.close();
        awaitMove();

        assertThat(takeAll(first)).containsExactly("one", "two");
    }

    private Future<CorrelationData.Confirm> sendWithHeldConfirm() throws Exception {
        start("publisher-confirm-type=correlated");
        assertThat(broker()).isEqualTo("first");
        CompletableFuture<Boolean> held = relay.holdReplies();
        CorrelationData id = new CorrelationData();
        template.convertAndSend("", queue, "late", id);
        held.get(30, SECONDS);
        return id.getFuture();
    }

    @Test
    void aLateConfirmIsWaitedFor() throws Exception {
        Future<CorrelationData.Confirm> confirm = sendWithHeldConfirm();

        move();
        assertThatThrownBy(() -> confirm.get(SLOW.toSeconds(), SECONDS)).isInstanceOf(TimeoutException.class);
        relay.releaseReplies();

        assertThat(confirm.get(30, SECONDS).ack()).isTrue();
        awaitMove();
    }

    @Test
    void aConfirmThatADeadBrokerOwesFails() throws Exception {
        Future<CorrelationData.Confirm> confirm = sendWithHeldConfirm();

        relay.goSilent();
        move();

        assertThat(confirm.get(30, SECONDS).ack()).isFalse();
        awaitMove();
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aRequestGetsItsReply(boolean temporaryQueue) throws Exception {
        start("template.reply-timeout=60s");
        template.setUseTemporaryReplyQueues(temporaryQueue);
        Future<Object> reply = inBackground(() -> template.convertSendAndReceive(queue, "?"));
        GetResponse request = eventually().until(() -> first.basicGet(queue, true), got -> got != null);

        move();
        assertStays();
        first.basicPublish("", request.getProps().getReplyTo(), request.getProps(), "!".getBytes(UTF_8));

        assertThat(reply.get(30, SECONDS)).isEqualTo("!");
        awaitMove();
    }

    @Test
    void requestsThatOverlapGetTheirRepliesFromANamedQueue() throws Exception {
        start("template.reply-timeout=60s");
        template.setReplyAddress(other);
        listen("simple", AcknowledgeMode.AUTO, other, template);
        List<Future<Boolean>> callers = askUntilTheSecondBrokerAnswers();

        move();

        assertThat(callers).allSatisfy(caller -> assertThat(caller).succeedsWithin(25, SECONDS));
    }

    @Test
    void directRepliesThatNeverPauseAreNotCutWhenTheMoveIsOverdue() throws Exception {
        start();
        List<Future<Boolean>> callers = askUntilTheSecondBrokerAnswers();

        move();

        // Longer than a move waits for anything else, and a lost reply's timeout.
        eventually()
                .during(40, SECONDS)
                .atMost(60, SECONDS)
                .until(() -> callers.stream().noneMatch(Future::isDone));
        mayFinish.complete(true);
        assertThat(callers).allSatisfy(caller -> assertThat(caller).succeedsWithin(25, SECONDS));
    }

    /** Three callers, whose requests overlap. One that gets no reply fails. */
    private List<Future<Boolean>> askUntilTheSecondBrokerAnswers() throws Exception {
        for (Channel broker : List.of(first, second)) {
            byte[] name = Brokers.nameOf(broker.getConnection()).getBytes(UTF_8);
            Executor later = CompletableFuture.delayedExecutor(200, MILLISECONDS);
            broker.basicConsume(
                    queue,
                    true,
                    (tag, request) -> later.execute(new FutureTask<>(() -> {
                        broker.basicPublish("", request.getProperties().getReplyTo(), request.getProperties(), name);
                        return true;
                    })),
                    tag -> {});
        }
        List<Future<Boolean>> callers = Stream.generate(() -> inBackground(() -> {
                    while (!mayFinish.isDone()
                            && requireNonNull(template.convertSendAndReceive(queue, "?"))
                                    .equals("first")) {
                        begun.complete(true);
                    }
                    return true;
                }))
                .limit(3)
                .toList();
        begun.get(30, SECONDS);
        return callers;
    }

    @Test
    void aReceiveWithoutATimeLimitIsFreed() throws Exception {
        start();
        Future<Object> receive = inBackground(() -> template.receive(queue, -1));
        eventually().until(() -> first.consumerCount(queue) == 1);

        move();

        assertThatThrownBy(() -> receive.get(30, SECONDS)).hasCauseInstanceOf(AmqpException.class);
    }

    @Test
    void messagesThatABlockedBrokerHasNotReadAreNotLost() throws Exception {
        start();
        Connection connection = template.execute(Channel::getConnection);
        connection.addBlockedListener(reason -> begun.complete(true), () -> {});
        brokers.run("first", "rabbitmqctl set_vm_memory_high_watermark 0.0");
        List<String> sent = new ArrayList<>();
        try {
            eventually().until(() -> {
                sent.add("m" + sent.size());
                template.convertAndSend(queue, sent.get(sent.size() - 1));
                return begun.isDone();
            });
            move();
            assertStays();
        } finally {
            brokers.run("first", "rabbitmqctl set_vm_memory_high_watermark 0.4");
        }
        awaitMove();

        assertThat(takeAll(first)).isEqualTo(sent);
    }
}
