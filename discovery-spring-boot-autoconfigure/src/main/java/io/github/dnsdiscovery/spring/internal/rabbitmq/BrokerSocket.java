package io.github.dnsdiscovery.spring.internal.rabbitmq;

import com.rabbitmq.client.Connection;
import io.github.dnsdiscovery.Route;
import java.io.BufferedOutputStream;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.net.InetAddress;
import java.net.Socket;
import java.net.SocketException;
import java.util.ArrayDeque;
import java.util.Queue;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Consumer;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** Lies above TLS, and shows each frame to the connection's {@link ConnectionWork}. It has the methods that the client calls. */
final class BrokerSocket extends Socket {
    final ConnectionWork work = new ConnectionWork();

    /** The client's connection over this socket, once Spring has shown it. */
    volatile @Nullable Connection connection;

    /** Runs whenever the local port is asked for; see {@link Move}. */
    volatile Runnable onPortAsked = () -> {};

    private final Socket carrier;
    private final Route route;
    private final Consumer<BrokerSocket> onClose;
    private final ReentrantLock writing = new ReentrantLock();
    private final Frame.Splitter outbound = new Frame.Splitter();
    private final InputStream in;
    private final OutputStream out;

    BrokerSocket(Socket carrier, Route route, Consumer<BrokerSocket> onClose) throws IOException {
        this.carrier = carrier;
        this.route = route;
        this.onClose = onClose;
        this.in = new Inbound(carrier.getInputStream());
        this.out = new BufferedOutputStream(carrier.getOutputStream());
    }

    /** Another thread's write may be stuck. */
    boolean expectsReply() {
        return (writing.isLocked() && !writing.isHeldByCurrentThread()) || work.expectsReply();
    }

    /** Stops the deliveries on these channels, and restarts them on the others. */
    void pauseOnly(Predicate<ChannelWork> paused) throws IOException {
        work.pauseOnly(paused);
        send(new byte[0], 0, 0);
    }

    private void send(byte[] bytes, int offset, int length) throws IOException {
        writing.lock();
        try {
            if (!work.hasLostMessage()) {
                for (Frame frame : outbound.add(bytes, offset, length)) {
                    work.sent(frame);
                    out.write(frame.bytes());
                }
                out.write(work.steer());
                out.flush();
            }
            if (work.hasLostMessage()) {
                throw new SocketException("The connection was closed before the message was sent");
            }
        } finally {
            writing.unlock();
        }
    }

    @Override
    public OutputStream getOutputStream() {
        return new OutputStream() {
            @Override
            public void write(int value) throws IOException {
                send(new byte[] {(byte) value}, 0, 1);
            }

            @Override
            public void write(byte[] bytes, int offset, int length) throws IOException {
                send(bytes, offset, length);
            }
        };
    }

    @Override
    public InputStream getInputStream() {
        return in;
    }

    private final class Inbound extends InputStream {
        private final InputStream source;
        private final Frame.Splitter splitter = new Frame.Splitter();
        private final Queue<Frame> due = new ArrayDeque<>();
        private ByteArrayInputStream passed = new ByteArrayInputStream(new byte[0]);

        Inbound(InputStream source) {
            this.source = source;
        }

        @Override
        public int read() throws IOException {
            byte[] one = new byte[1];
            return read(one, 0, 1) < 0 ? -1 : one[0] & 0xff;
        }

        @Override
        public int read(byte[] into, int offset, int length) throws IOException {
            while (passed.available() == 0 && length > 0) {
                while (due.isEmpty()) {
                    int count = source.read(into, offset, length);
                    if (count < 0) {
                        return count;
                    }
                    splitter.add(into, offset, count).forEach(frame -> work.received(frame, due));
                }
                passed = new ByteArrayInputStream(due.remove().bytes());
            }
            return length == 0 ? 0 : passed.read(into, offset, length);
        }
    }

    /** A broker that stops, or goes into maintenance, hangs up; and so does a balancer that has none behind it. */
    @Override
    public synchronized void close() throws IOException {
        onClose.accept(this);
        switch (work.end()) {
            case CONNECTED -> route.unavailable();
            case GREETED, OPEN -> route.callFailed();
            case CLOSING, CLOSED -> {}
        }
        carrier.close();
    }

    void opened(Connection over) {
        connection = over;
        route.served();
    }

    @Override
    public int getLocalPort() {
        onPortAsked.run();
        return carrier.getLocalPort();
    }

    @Override
    public InetAddress getLocalAddress() {
        return carrier.getLocalAddress();
    }

    @Override
    public synchronized void setSoTimeout(int millis) throws SocketException {
        carrier.setSoTimeout(millis);
    }

    @Override
    public synchronized int getSoTimeout() throws SocketException {
        return carrier.getSoTimeout();
    }

    @Override
    public void setSoLinger(boolean on, int seconds) throws SocketException {
        carrier.setSoLinger(on, seconds);
    }
}
