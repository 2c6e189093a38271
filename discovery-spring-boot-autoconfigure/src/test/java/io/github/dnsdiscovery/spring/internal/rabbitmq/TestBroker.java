package io.github.dnsdiscovery.spring.internal.rabbitmq;

import com.rabbitmq.client.AMQP;
import com.rabbitmq.client.Method;
import com.rabbitmq.client.impl.AMQImpl;
import com.rabbitmq.client.impl.Frame;
import com.rabbitmq.client.impl.LongStringHelper;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;

/** A loopback server that speaks enough AMQP to open and close a connection. The integration tests use real brokers. */
final class TestBroker implements AutoCloseable {
    enum Behaviour {
        SERVES,
        DISCONNECTS,
        REFUSES_LOGIN,
        IGNORES_CLOSE
    }

    final AtomicInteger handshakes = new AtomicInteger();
    final CompletableFuture<AMQP.Connection.Close> closeReceived = new CompletableFuture<>();
    volatile Behaviour behaviour = Behaviour.SERVES;
    private final ServerSocket listener = new ServerSocket(0, 50, InetAddress.getByName("127.0.0.1"));
    private final Set<Socket> clients = ConcurrentHashMap.newKeySet();

    TestBroker() throws IOException {
        new Thread(this::accept).start();
    }

    int port() {
        return listener.getLocalPort();
    }

    /** The records that list this broker under {@code mq}. */
    String records(int priority) {
        return "mq 3600 SRV " + priority + " 1 " + port() + " node\nnode 3600 A 127.0.0.1";
    }

    private void accept() {
        try {
            while (true) {
                Socket client = listener.accept();
                clients.add(client);
                new Thread(() -> serve(client)).start();
            }
        } catch (IOException closed) {
            // The test is over, or wants connections to be refused.
        }
    }

    private void serve(Socket client) {
        try (client) {
            DataInputStream in = new DataInputStream(client.getInputStream());
            in.readLong();
            handshakes.incrementAndGet();
            if (behaviour == Behaviour.DISCONNECTS) {
                return;
            }
            var plain = LongStringHelper.asLongString("PLAIN");
            send(client, new AMQImpl.Connection.Start(0, 9, Map.of(), plain, LongStringHelper.asLongString("en_US")));
            while (true) {
                Frame frame = Frame.readFrom(in, Integer.MAX_VALUE);
                if (frame.type == AMQP.FRAME_METHOD) {
                    answer(client, AMQImpl.readMethodFrom(frame.getInputStream()));
                }
            }
        } catch (IOException closed) {
            // The client has gone, or was a probe.
        }
    }

    private void answer(Socket client, Method method) throws IOException {
        if (method instanceof AMQP.Connection.StartOk && behaviour == Behaviour.REFUSES_LOGIN) {
            send(client, new AMQImpl.Connection.Close(AMQP.ACCESS_REFUSED, "ACCESS_REFUSED", 0, 0));
        } else if (method instanceof AMQP.Connection.StartOk) {
            send(client, new AMQImpl.Connection.Tune(0, 0, 0));
        } else if (method instanceof AMQP.Connection.Open) {
            send(client, new AMQImpl.Connection.OpenOk(""));
        } else if (method instanceof AMQP.Connection.Close close) {
            closeReceived.complete(close);
            if (behaviour != Behaviour.IGNORES_CLOSE) {
                send(client, new AMQImpl.Connection.CloseOk());
            }
        }
    }

    private static void send(Socket client, com.rabbitmq.client.impl.Method method) throws IOException {
        client.setTcpNoDelay(true);
        method.toFrame(0).writeTo(new DataOutputStream(client.getOutputStream()));
    }

    @Override
    public void close() throws IOException {
        listener.close();
        for (Socket client : clients) {
            client.close();
        }
    }
}
