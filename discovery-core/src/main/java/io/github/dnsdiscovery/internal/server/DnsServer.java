package io.github.dnsdiscovery.internal.server;

import io.github.dnsdiscovery.internal.dns.Wire;
import io.github.dnsdiscovery.internal.loop.EventLoop;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.SocketAddress;
import java.net.StandardSocketOptions;
import java.nio.ByteBuffer;
import java.nio.channels.DatagramChannel;
import java.nio.channels.SelectionKey;
import java.nio.channels.ServerSocketChannel;
import org.slf4j.LoggerFactory;

/** Serves one port over UDP and TCP, on an event loop. Create and close it on that loop, or while the loop is not running. */
public final class DnsServer implements AutoCloseable {

    /** The limit keeps a flood of datagrams from starving TCP clients. */
    private static final int DATAGRAMS_PER_TURN = 64;

    private static final int BIND_ATTEMPTS = 20;

    private final EventLoop loop;
    private final QueryHandler handler;
    private final DatagramChannel udp;
    private final TcpClients tcp;
    private final InetSocketAddress address;

    private DnsServer(EventLoop loop, Responder responder, DatagramChannel udp, ServerSocketChannel listener)
            throws IOException {
        this.loop = loop;
        this.handler = new QueryHandler(responder);
        this.udp = udp;
        this.address = (InetSocketAddress) listener.getLocalAddress();
        this.tcp = new TcpClients(loop, listener, handler);
        loop.register(udp, SelectionKey.OP_READ, this::readDatagrams);
    }

    /** With port 0, it picks a port that is free for both UDP and TCP. */
    public static DnsServer bind(EventLoop loop, InetSocketAddress address, Responder responder) throws IOException {
        for (int attempt = 1; ; attempt++) {
            ServerSocketChannel listener = ServerSocketChannel.open();
            DatagramChannel udp = DatagramChannel.open();
            try {
                listener.bind(address, 1024);
                udp.setOption(StandardSocketOptions.SO_RCVBUF, 1 << 20);
                udp.bind(listener.getLocalAddress());
                return new DnsServer(loop, responder, udp, listener);
            } catch (IOException e) {
                EventLoop.closeQuietly(listener);
                EventLoop.closeQuietly(udp);
                if (address.getPort() != 0 || attempt == BIND_ATTEMPTS) {
                    throw e;
                }
            }
        }
    }

    public InetSocketAddress address() {
        return address;
    }

    private void readDatagrams() {
        try {
            for (int i = 0; i < DATAGRAMS_PER_TURN; i++) {
                ByteBuffer buffer = loop.datagramBuffer();
                SocketAddress client = udp.receive(buffer);
                if (client == null) {
                    return;
                }
                handler.receive(Wire.drain(buffer), false, reply -> send(reply, client));
            }
        } catch (IOException e) {
            LoggerFactory.getLogger(DnsServer.class).debug("Receiving a query failed", e);
        }
    }

    private void send(byte[] reply, SocketAddress client) {
        try {
            udp.send(loop.datagramBuffer().put(reply).flip(), client);
        } catch (IOException e) {
            LoggerFactory.getLogger(DnsServer.class).debug("Sending a reply failed", e);
        }
    }

    @Override
    public void close() {
        EventLoop.closeQuietly(udp);
        tcp.close();
    }
}
