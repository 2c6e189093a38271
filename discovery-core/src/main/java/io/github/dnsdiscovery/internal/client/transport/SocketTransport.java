package io.github.dnsdiscovery.internal.client.transport;

import io.github.dnsdiscovery.internal.dns.Wire;
import io.github.dnsdiscovery.internal.loop.EventLoop;
import io.github.dnsdiscovery.internal.loop.Frames;
import java.io.IOException;
import java.net.Inet4Address;
import java.net.InetSocketAddress;
import java.net.ProtocolFamily;
import java.net.StandardProtocolFamily;
import java.net.StandardSocketOptions;
import java.nio.ByteBuffer;
import java.nio.channels.Channel;
import java.nio.channels.DatagramChannel;
import java.nio.channels.SelectionKey;
import java.nio.channels.SocketChannel;
import org.jspecify.annotations.Nullable;

/** Non-blocking UDP and TCP on the event loop. The system gives each socket a random port. */
public final class SocketTransport implements Transport {

    private final EventLoop loop;

    public SocketTransport(EventLoop loop) {
        this.loop = loop;
    }

    @Override
    public Link open(InetSocketAddress server, boolean tcp, Receiver receiver) throws IOException {
        ProtocolFamily family = server.getAddress() instanceof Inet4Address
                ? StandardProtocolFamily.INET
                : StandardProtocolFamily.INET6;
        SocketLink link;
        try {
            link = tcp
                    ? new Stream(SocketChannel.open(family), receiver)
                    : new Datagrams(DatagramChannel.open(family), receiver);
        } catch (UnsupportedOperationException e) {
            throw new IOException("this JVM has no IPv6", e);
        }
        try {
            link.connect(server);
            return link;
        } catch (IOException e) {
            link.close();
            throw e;
        }
    }

    private abstract static class SocketLink implements Link, Runnable {
        private final Channel channel;
        private final Receiver receiver;

        SocketLink(Channel channel, Receiver receiver) {
            this.channel = channel;
            this.receiver = receiver;
        }

        abstract void connect(InetSocketAddress server) throws IOException;

        abstract byte @Nullable [] poll() throws IOException;

        @Override
        public void run() {
            try {
                byte[] message = poll();
                if (message != null) {
                    receiver.received(message);
                }
            } catch (IOException e) {
                receiver.broken(e);
            }
        }

        @Override
        public void close() {
            EventLoop.closeQuietly(channel);
        }
    }

    private final class Datagrams extends SocketLink {
        private final DatagramChannel channel;

        Datagrams(DatagramChannel channel, Receiver receiver) {
            super(channel, receiver);
            this.channel = channel;
        }

        @Override
        void connect(InetSocketAddress server) throws IOException {
            loop.register(channel, SelectionKey.OP_READ, this);
            channel.connect(server);
        }

        @Override
        public void send(byte[] message) throws IOException {
            channel.write(loop.datagramBuffer().put(message).flip());
        }

        @Override
        byte @Nullable [] poll() throws IOException {
            ByteBuffer buffer = loop.datagramBuffer();
            return channel.read(buffer) > 0 ? Wire.drain(buffer) : null;
        }
    }

    private final class Stream extends SocketLink {
        private final SocketChannel channel;
        private final Frames frames;

        Stream(SocketChannel channel, Receiver receiver) {
            super(channel, receiver);
            this.channel = channel;
            this.frames = new Frames(channel);
        }

        @Override
        void connect(InetSocketAddress server) throws IOException {
            // Pipelined queries must not wait for the reply to the first.
            channel.setOption(StandardSocketOptions.TCP_NODELAY, true);
            loop.register(channel, SelectionKey.OP_CONNECT, this);
            channel.connect(server);
        }

        @Override
        public void send(byte[] message) throws IOException {
            frames.queue(message);
            if (channel.isConnected()) {
                flush();
            }
        }

        @Override
        byte @Nullable [] poll() throws IOException {
            if (!channel.finishConnect()) {
                return null;
            }
            flush();
            return frames.read();
        }

        private void flush() throws IOException {
            loop.register(
                    channel,
                    frames.flush() ? SelectionKey.OP_READ : SelectionKey.OP_READ | SelectionKey.OP_WRITE,
                    this);
        }
    }
}
