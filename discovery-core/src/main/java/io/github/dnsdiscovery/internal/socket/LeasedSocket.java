package io.github.dnsdiscovery.internal.socket;

import static java.util.Objects.requireNonNull;

import io.github.dnsdiscovery.Dialer;
import io.github.dnsdiscovery.internal.loop.EventLoop;
import io.github.dnsdiscovery.internal.spi.ClientLease;
import io.github.dnsdiscovery.internal.spi.ClientSocketHooks;
import io.github.dnsdiscovery.internal.text.HostPort;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.lang.ref.WeakReference;
import java.net.InetSocketAddress;
import java.net.Proxy;
import java.net.ProxySelector;
import java.net.Socket;
import java.net.SocketAddress;
import java.net.SocketException;
import java.net.SocketTimeoutException;
import java.net.URI;
import java.time.Duration;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** A plain socket on one route. It reports what becomes of its connect, reads and writes, and is closed when its server is dead. */
public final class LeasedSocket extends Socket {

    /** Drivers poll for messages with shorter timeouts, which say nothing about the server. */
    private static final int SHORTEST_TELLING_TIMEOUT_MILLIS = 100;

    /** A large write is made in parts of this size, so that its progress can be seen. The JDK's own are as large. */
    private static final int WRITE_PART_BYTES = 128 * 1024;

    /**
     * A write that has waited for room in the send buffer ends only when the server acknowledges data, so this much time
     * spent in writes shows that the server is alive. The number of bytes shows nothing, since the buffer takes megabytes
     * for a dead server too.
     */
    private static final long SIGN_OF_LIFE_NANOS = Duration.ofMillis(100).toNanos();

    /** A runtime image may lack the options of keep-alive. */
    private static final boolean HAS_KEEP_ALIVE_TIMES =
            ModuleLayer.boot().findModule("jdk.net").isPresent();

    private final CoreRoute route;
    private final Runnable onDrain;
    private final Runnable onDrainTimeout;
    private final BooleanSupplier inCall;
    private final BooleanSupplier expectsReply;
    private final AtomicReference<@Nullable KeepAlive> keepAlive = new AtomicReference<>();
    private volatile @Nullable ClientLease lease;
    private volatile @Nullable Thread connecting;
    private volatile boolean direct;
    private volatile boolean closedByCaller;
    private volatile boolean aborted;

    /** Whether something was written that the server has not answered. A reader waits for the server only then. */
    private volatile boolean unanswered;

    /** Whether the last write asked for a reply. Otherwise nothing that a reader waits for can be the rest of one. */
    private volatile boolean hasSentRequest;

    /**
     * Whether the client has written during a read. It then has a thread that reads all the time, as a broker's client does,
     * so a silent read says nothing about the server.
     */
    private volatile boolean hasReaderThread;

    private volatile boolean reading;
    private volatile boolean timeoutReported;

    /** Whether a write is under way. A writer that is blocked waits for the server, whatever the reader has received since. */
    private volatile boolean writing;

    private long writeNanosSinceSignOfLife;

    public LeasedSocket(CoreRoute route, Dialer.SocketHooks hooks) {
        this.route = route;
        this.expectsReply = () -> hooks.expectsReply(this);
        this.inCall = () -> hooks instanceof ClientSocketHooks own && own.isReadingResponse(this);
        this.onDrain = () -> hooks.drain(this);
        this.onDrainTimeout = () -> hooks.drainTimedOut(this);
    }

    LeasedSocket(
            CoreRoute route,
            Runnable onDrain,
            Runnable onDrainTimeout,
            BooleanSupplier inCall,
            BooleanSupplier expectsReply) {
        this.route = route;
        this.expectsReply = expectsReply;
        this.inCall = inCall;
        this.onDrain = onDrain;
        this.onDrainTimeout = onDrainTimeout;
    }

    /** The lease must not keep a socket that the application has dropped. */
    private static final class Handle extends WeakReference<LeasedSocket> implements CoreRoute.OwnSocket {

        Handle(LeasedSocket socket) {
            super(socket);
        }

        void with(Consumer<LeasedSocket> action) {
            Optional.ofNullable(get()).ifPresent(action);
        }

        @Override
        public void drainTimedOut() {
            with(LeasedSocket::closeAfterDrainTimeout);
        }

        @Override
        public boolean hasUnread() {
            LeasedSocket socket = get();
            try {
                return socket != null
                        && socket.isConnected()
                        && socket.getInputStream().available() > 0;
            } catch (IOException closed) {
                return false;
            }
        }

        @Override
        public boolean isDropped() {
            return refersTo(null);
        }
    }

    /** A plain socket goes through the JVM's SOCKS proxy, where our probes prove nothing. */
    private static boolean isDirect(InetSocketAddress address) {
        ProxySelector proxies = ProxySelector.getDefault();
        URI target = URI.create("socket://" + new HostPort(address.getHostString(), address.getPort()));
        return proxies == null
                || target.getHost() == null
                || proxies.select(target).stream().noneMatch(proxy -> proxy.type() == Proxy.Type.SOCKS);
    }

    @Override
    public void connect(SocketAddress ignored, int timeout) throws IOException {
        if (isClosed() || isConnected() || timeout < 0) {
            // It throws what a plain socket does.
            super.connect(route.address(), timeout);
        }
        direct = isDirect(route.address());
        // A driver may dial a server that has left on purpose, to cancel a query there.
        boolean wanted = route.isSelected();
        Handle handle = new Handle(this);
        ClientLease taken = route.lease(
                () -> handle.with(socket -> socket.drain(wanted)),
                direct ? () -> handle.with(LeasedSocket::abort) : () -> {},
                handle);
        lease = taken;
        taken.onStall(() -> handle.with(LeasedSocket::watchForReboot));
        taken.setAwaitingResponse(direct);
        connecting = Thread.currentThread();
        try {
            long millis = route.connectTimeout(Duration.ofMillis(timeout)).toMillis();
            super.connect(route.address(), (int) millis);
            taken.onDataReceived();
            taken.setAwaitingResponse(false);
        } catch (IOException e) {
            if (!closedByCaller && !aborted && !Thread.currentThread().isInterrupted()) {
                route.connectFailed(e);
            }
            close();
            throw explained(e);
        } finally {
            connecting = null;
        }
    }

    /** An open socket has no moment at which it is known to be idle, so only a connect is given up. */
    private void drain(boolean wanted) {
        if (isConnected()) {
            watchForReboot();
        } else if (wanted) {
            abort();
        }
        onDrain.run();
    }

    private void closeAfterDrainTimeout() {
        try {
            onDrainTimeout.run();
        } finally {
            abort();
        }
    }

    private synchronized void watchForReboot() {
        if (HAS_KEEP_ALIVE_TIMES && isConnected() && keepAlive.get() == null) {
            keepAlive.set(KeepAlive.turnOn(this));
        }
    }

    private void abort() {
        aborted = true;
        EventLoop.closeQuietly(this);
    }

    boolean wasAborted() {
        return aborted;
    }

    @Override
    public synchronized void close() throws IOException {
        // Newer JDKs close a socket whose connect has failed.
        if (!Thread.currentThread().equals(connecting)) {
            closedByCaller = true;
        }
        ClientLease open = lease;
        if (open != null) {
            open.close();
        }
        super.close();
    }

    private IOException explained(IOException failure) {
        return !aborted
                ? failure
                : (IOException) new SocketException("Socket closed, since the server at " + route
                                + " is dead, or has been out of DNS for drain-timeout")
                        .initCause(failure);
    }

    private IOException failed(IOException failure) throws IOException {
        boolean telling = !(failure instanceof SocketTimeoutException)
                || (unanswered
                        && !timeoutReported
                        && !closedByCaller
                        && getSoTimeout() >= SHORTEST_TELLING_TIMEOUT_MILLIS);
        if (telling && !closedByCaller && !isOutputShutdown()) {
            timeoutReported = true;
            route.callFailed();
        }
        return explained(failure);
    }

    private void heard(ClientLease open) {
        unanswered = false;
        timeoutReported = false;
        open.onDataReceived();
        if (!writing) {
            open.setAwaitingResponse(false);
        }
        if (keepAlive.get() != null) {
            Optional.ofNullable(keepAlive.getAndSet(null)).ifPresent(KeepAlive::undo);
        }
    }

    @Override
    public InputStream getInputStream() throws IOException {
        InputStream plain = super.getInputStream();
        ClientLease open = requireNonNull(lease);
        return new InputStream() {
            @Override
            public int read() throws IOException {
                byte[] one = new byte[1];
                return read(one, 0, 1) < 0 ? -1 : one[0] & 0xff;
            }

            /** After a timeout the call still waits, until the server is heard or the socket is closed. */
            @Override
            public int read(byte[] into, int offset, int length) throws IOException {
                reading = true;
                open.setReading(direct && hasSentRequest && !hasReaderThread);
                if (unanswered || inCall.getAsBoolean()) {
                    open.setAwaitingResponse(direct);
                }
                try {
                    int count = plain.read(into, offset, length);
                    if (count > 0) {
                        heard(open);
                    } else if (count < 0) {
                        open.setAwaitingResponse(false);
                    }
                    return count;
                } catch (IOException e) {
                    if (!writing) {
                        open.setAwaitingResponse(direct && unanswered);
                    }
                    throw failed(e);
                } finally {
                    reading = false;
                    open.setReading(false);
                }
            }

            @Override
            public int available() throws IOException {
                return plain.available();
            }

            @Override
            public void close() throws IOException {
                LeasedSocket.this.close();
            }
        };
    }

    @Override
    public OutputStream getOutputStream() throws IOException {
        OutputStream plain = super.getOutputStream();
        ClientLease open = requireNonNull(lease);
        return new OutputStream() {
            @Override
            public void write(int value) throws IOException {
                write(new byte[] {(byte) value}, 0, 1);
            }

            @Override
            public void write(byte[] from, int offset, int length) throws IOException {
                Objects.checkFromIndexSize(offset, length, from.length);
                hasSentRequest = expectsReply.getAsBoolean();
                if (hasSentRequest) {
                    unanswered = true;
                }
                if (reading) {
                    hasReaderThread = true;
                    open.setReading(false);
                }
                writing = true;
                open.setAwaitingResponse(direct);
                try {
                    for (int done = 0; done < length; ) {
                        int part = Math.min(length - done, WRITE_PART_BYTES);
                        long beganNanos = System.nanoTime();
                        plain.write(from, offset + done, part);
                        done += part;
                        writeNanosSinceSignOfLife += System.nanoTime() - beganNanos;
                        if (writeNanosSinceSignOfLife >= SIGN_OF_LIFE_NANOS) {
                            writeNanosSinceSignOfLife = 0;
                            open.onDataReceived();
                        }
                    }
                } catch (IOException e) {
                    throw failed(e);
                } finally {
                    writing = false;
                }
                if (!reading || !unanswered) {
                    open.setAwaitingResponse(false);
                    // A reader may have begun meanwhile.
                    if (reading && unanswered) {
                        open.setAwaitingResponse(direct);
                    }
                }
            }

            @Override
            public void close() throws IOException {
                LeasedSocket.this.close();
            }
        };
    }
}
