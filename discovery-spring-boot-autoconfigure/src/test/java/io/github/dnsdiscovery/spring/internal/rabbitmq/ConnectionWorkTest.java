package io.github.dnsdiscovery.spring.internal.rabbitmq;

import static org.assertj.core.api.Assertions.assertThat;

import com.rabbitmq.client.AMQP;
import com.rabbitmq.client.Method;
import com.rabbitmq.client.impl.AMQImpl;
import java.io.ByteArrayOutputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The orders of frames that a real broker gives only by chance. The client's own classes write them, and they arrive byte by byte. */
class ConnectionWorkTest {
    private static final int CHANNEL = 300;

    final ConnectionWork work = new ConnectionWork();
    final AMQP.Basic.Consume.Builder consume =
            new AMQP.Basic.Consume.Builder().queue("größen").exclusive().arguments(Map.of("x-priority", 200));
    final Method cancel = new AMQP.Basic.Cancel.Builder().consumerTag("tag").build();
    final Method cancelOk = new AMQImpl.Basic.CancelOk("tag");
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

    private static List<Frame> split(byte[] bytes) {
        Frame.Splitter splitter = new Frame.Splitter();
        List<Frame> frames = new ArrayList<>();
        for (int i = 0; i < bytes.length; i++) {
            frames.addAll(splitter.add(bytes, i, 1));
        }
        return frames;
    }

    private static Method delivery(long tag) {
        return new AMQImpl.Basic.Deliver("tag", tag, false, "", "");
    }

    private static byte[] header() throws IOException {
        return bytesOf(new AMQP.BasicProperties().toFrame(CHANNEL, 0));
    }

    private static byte[] heartbeat() throws IOException {
        return bytesOf(new com.rabbitmq.client.impl.Frame(AMQP.FRAME_HEARTBEAT, 0));
    }

    private static byte[] join(byte[]... parts) {
        ByteArrayOutputStream all = new ByteArrayOutputStream();
        for (byte[] part : parts) {
            all.writeBytes(part);
        }
        return all.toByteArray();
    }

    private void send(byte[] bytes) {
        split(bytes).forEach(work::sent);
    }

    private void send(Method method) throws IOException {
        send(bytesOf(method));
    }

    private byte[] receive(byte[] bytes) {
        Queue<Frame> due = new ArrayDeque<>();
        split(bytes).forEach(frame -> work.received(frame, due));
        return join(due.stream().map(Frame::bytes).toArray(byte[][]::new));
    }

    private byte[] receive(Method method) throws IOException {
        return receive(bytesOf(method));
    }

    private void limitPrefetch() throws IOException {
        send(new AMQP.Basic.Qos.Builder().prefetchCount(250).build());
        receive(new AMQP.Basic.QosOk.Builder().build());
    }

    /** Gives the frames of a message that the client has not got. */
    private byte[] withhold(long tag) throws IOException {
        byte[] message = join(bytesOf(delivery(tag)), header());
        assertThat(receive(message)).isEqualTo(join(heartbeat(), heartbeat()));
        return message;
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
    void aConsumerWithAPrefetchStaysSubscribedAndGetsWhatWasWithheldWhenItIsResumed() throws IOException {
        limitPrefetch();
        assertThat(pause(true)).isEmpty();
        byte[] messages = join(withhold(1), withhold(2));
        assertThat(work.any(ChannelWork::isHandling)).isFalse();

        Frame wake = split(pause(false)).get(0);
        wake.payload().getInt();

        assertThat(receive(new AMQImpl.Basic.CancelOk(wake.string()))).isEqualTo(messages);
        assertThat(work.any(channel -> channel.unacked.size() == 2)).isTrue();
        assertThat(work.steer()).isEmpty();
    }

    @Test
    void aListenerThatAcknowledgesInBatchesGetsTheRestOfItsBatch() throws IOException {
        limitPrefetch();
        for (long tag = 1; tag <= 4; tag++) {
            receive(delivery(tag));
        }
        send(new AMQP.Basic.Ack.Builder().deliveryTag(3).multiple().build());

        pause(true);

        assertThat(receive(delivery(5))).isEqualTo(bytesOf(delivery(5)));
        assertThat(receive(delivery(6))).isEqualTo(bytesOf(delivery(6)));
        withhold(7);
        send(new AMQP.Basic.Ack.Builder().deliveryTag(5).multiple().build());
        withhold(8);
    }

    static List<Method> whatNoDeliveryMayFollow() {
        return List.of(
                new AMQImpl.Basic.CancelOk("tag"),
                new AMQImpl.Basic.Cancel("tag", true),
                new AMQImpl.Basic.GetOk(2, false, "", "", 0),
                new AMQImpl.Basic.RecoverOk());
    }

    @ParameterizedTest
    @MethodSource("whatNoDeliveryMayFollow")
    void aWithheldMessageIsNotOvertaken(Method later) throws IOException {
        limitPrefetch();
        pause(true);
        byte[] message = withhold(1);
        assertThat(receive(later)).isEqualTo(join(message, bytesOf(later)));
    }

    @Test
    void noPartOfAWithheldMessageReachesAChannelThatCloses() throws IOException {
        limitPrefetch();
        pause(true);
        receive(delivery(1));
        send(new AMQP.Channel.Close.Builder().build());
        assertThat(receive(header())).isEqualTo(heartbeat());
        assertThat(receive(delivery(2))).isEqualTo(bytesOf(delivery(2)));
    }

    @Test
    void aConsumerThatAcknowledgesEverythingAtOnceIsCancelledInstead() throws IOException {
        limitPrefetch();
        pause(true);
        byte[] message = withhold(1);
        send(new AMQP.Basic.Ack.Builder().deliveryTag(0).multiple().build());
        assertThat(work.steer()).endsWith(bytesOf(cancel));
        assertThat(receive(cancelOk)).isEqualTo(message);
    }

    @Test
    void aConsumerWithoutAPrefetchIsPausedAndResumedAsItWasWithoutTheClientHearingOfIt() throws IOException {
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
        send(bytesOf(new AMQP.BasicProperties().toFrame(CHANNEL, 5000)));
        assertThat(work.steer()).isEmpty();
        send(bytesOf(new com.rabbitmq.client.impl.Frame(AMQP.FRAME_BODY, CHANNEL, new byte[5000])));
        assertThat(work.steer()).isEqualTo(bytesOf(cancel));
    }

    @Test
    void aDeliveryIsOpenUntilItsOwnTagIsSettled() throws IOException {
        for (long tag = 1; tag <= 3; tag++) {
            receive(delivery(tag));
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
