package io.github.dnsdiscovery.spring.internal.rabbitmq;

import static org.assertj.core.api.Assertions.assertThat;

import com.rabbitmq.client.AMQP;
import com.rabbitmq.client.Method;
import java.io.ByteArrayOutputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.util.Map;
import java.util.function.Predicate;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The orders of frames that a real broker gives only by chance. The client's own classes write them, and they arrive byte by byte. */
class ConnectionWorkTest {
    private static final int CHANNEL = 300;

    final ConnectionWork work = new ConnectionWork();
    final AMQP.Basic.Consume.Builder consume =
            new AMQP.Basic.Consume.Builder().queue("größen").exclusive().arguments(Map.of("x-priority", 200));
    final Method cancel = new AMQP.Basic.Cancel.Builder().consumerTag("tag").build();
    final Method cancelOk = new com.rabbitmq.client.impl.AMQImpl.Basic.CancelOk("tag");
    final Method publish = new AMQP.Basic.Publish.Builder().build();

    private static byte[] bytesOf(com.rabbitmq.client.impl.Frame frame) throws IOException {
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        frame.writeTo(new DataOutputStream(bytes));
        return bytes.toByteArray();
    }

    private static byte[] bytesOf(Method method) throws IOException {
        return bytesOf(
                ((com.rabbitmq.client.impl.Method) method).toFrame(method.protocolClassId() == 10 ? 0 : CHANNEL));
    }

    private static byte[] pass(byte[] bytes, Predicate<Frame> direction) {
        Frame.Splitter splitter = new Frame.Splitter();
        ByteArrayOutputStream passed = new ByteArrayOutputStream();
        for (int i = 0; i < bytes.length; i++) {
            passed.writeBytes(splitter.add(bytes, i, 1, direction));
        }
        return passed.toByteArray();
    }

    private void send(Method method) throws IOException {
        assertThat(pass(bytesOf(method), work::sent)).isEqualTo(bytesOf(method));
    }

    private byte[] receive(Method method) throws IOException {
        return pass(bytesOf(method), work::received);
    }

    private byte[] pause(boolean paused) {
        work.pauseOnly(channel -> paused);
        return work.steer();
    }

    @BeforeEach
    void openAndConsume() throws IOException {
        receive(new AMQP.Connection.Start.Builder().serverProperties(Map.of()).build());
        receive(new AMQP.Connection.OpenOk.Builder().build());
        send(consume.build());
        receive(new AMQP.Basic.ConsumeOk.Builder().consumerTag("tag").build());
    }

    @Test
    void aConsumerIsPausedAndResumedAsItWasWithoutTheClientHearingOfIt() throws IOException {
        assertThat(pause(true)).isEqualTo(bytesOf(cancel));
        assertThat(pause(false)).isEmpty();
        assertThat(receive(cancelOk)).isEmpty();
        assertThat(work.steer())
                .isEqualTo(bytesOf(consume.consumerTag("tag").nowait().build()));
    }

    @Test
    void aConsumerThatTheClientCancelsMeanwhileGetsOneAnswerAndIsNotResumed() throws IOException {
        pause(true);
        send(cancel);
        assertThat(receive(cancelOk)).isEmpty();
        assertThat(pause(false)).isEmpty();
        assertThat(receive(cancelOk)).isEqualTo(bytesOf(cancelOk));
        assertThat(work.steer()).isEmpty();
    }

    @Test
    void nothingComesBetweenTheFramesOfAMessage() throws IOException {
        send(publish);
        assertThat(pause(true)).isEmpty();
        pass(bytesOf(new AMQP.BasicProperties().toFrame(CHANNEL, 5000)), work::sent);
        assertThat(work.steer()).isEmpty();
        pass(bytesOf(new com.rabbitmq.client.impl.Frame(AMQP.FRAME_BODY, CHANNEL, new byte[5000])), work::sent);
        assertThat(work.steer()).isEqualTo(bytesOf(cancel));
    }

    @Test
    void aDeliveryIsOpenUntilItsOwnTagIsSettled() throws IOException {
        for (long tag = 1; tag <= 3; tag++) {
            receive(new com.rabbitmq.client.impl.AMQImpl.Basic.Deliver("tag", tag, false, "", ""));
        }
        send(new AMQP.Basic.Reject.Builder().deliveryTag(3).requeue(true).build());
        assertThat(work.any(ChannelWork::isHandling)).isTrue();
        send(new AMQP.Basic.Nack.Builder().deliveryTag(2).multiple().build());
        assertThat(work.any(ChannelWork::isHandling)).isFalse();
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aQueueIsKnownToBeAutoDeleteUnlessItWasOnlyLookedFor(boolean passive) throws IOException {
        send(new AMQP.Queue.Declare.Builder()
                .queue("news")
                .passive(passive)
                .autoDelete()
                .build());
        send(consume.queue("news").build());
        receive(new AMQP.Basic.ConsumeOk.Builder().consumerTag("other").build());
        assertThat(work.any(ChannelWork::keepsQueueAlive)).isEqualTo(!passive);
    }

    @Test
    void aLateAnswerOnAChannelThatTheClientGaveUpDoesNotBreakTheConnection() throws IOException {
        Method late = new AMQP.Basic.ConsumeOk.Builder().consumerTag("late").build();
        send(consume.build());
        send(new AMQP.Channel.Close.Builder().build());
        assertThat(receive(late)).isEqualTo(bytesOf(late));
    }

    @Test
    void aMessageAfterTheRequestToCloseIsKnownToBeLost() throws IOException {
        send(new AMQP.Connection.Close.Builder().build());
        assertThat(work.hasLostMessage()).isFalse();
        send(publish);
        assertThat(work.hasLostMessage()).isTrue();
    }
}
