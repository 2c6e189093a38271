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
import java.net.InetSocketAddress;
import java.net.Proxy;
import java.net.ProxySelector;
import java.net.Socket;
import java.net.SocketAddress;
import java.net.SocketException;
import java.net.SocketTimeoutException;
import java.net.URI;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;

/** A plain socket to one route's address. It holds a lease, reports its failures to the route, and is closed if its server dies. */
public final class LeasedSocket extends Socket {

    /** Drivers poll for messages with read timeouts shorter than this, and such a timeout says nothing about the server. */
    private static final int MIN_REPORTED_TIMEOUT_MILLIS = 100;

    /** A large write is made in parts of this size, so that its progress can be seen. The JDK's own parts are as large. */
    private static final int WRITE_PART_BYTES = 128 * 1024;

    /** The keep-alive options are in a module that a runtime image may lack. */
    private static final boolean HAS_KEEP_ALIVE_OPTIONS =
            ModuleLayer.boot().findModule("jdk.net").isPresent();

    private final ConnectRoute route;
    private final Dialer.SocketHooks hooks;
    private final AtomicReference<@Nullable KeepAlive> keepAlive = new AtomicReference<>();

    /** Both are null until the connect begins. */
    private volatile @Nullable ClientLease lease;

    private volatile @Nullable SocketTraffic traffic;
    private volatile @Nullable Thread connectingThread;
    private volatile boolean closedByCaller;
    private volatile boolean aborted;

    /** Whether a failure has been reported since data last arrived. Repeated read timeouts are reported once. */
    private volatile boolean failureReported;

    public LeasedSocket(ConnectRoute route, Dialer.SocketHooks hooks) {
        this.route = route;
        this.hooks = hooks;
    }

    /** A plain socket goes through the JVM's SOCKS proxy if one is configured. */
    private static boolean isProxied(InetSocketAddress address) {
        ProxySelector proxies = ProxySelector.getDefault();
        URI target = URI.create("socket://" + new HostPort(address.getHostString(), address.getPort()));
        return proxies != null
                && target.getHost() != null
                && proxies.select(target).stream().anyMatch(proxy -> proxy.type() == Proxy.Type.SOCKS);
    }

    @Override
    public void connect(SocketAddress ignored, int timeoutMillis) throws IOException {
        if (isClosed() || isConnected() || timeoutMillis < 0) {
            // This throws the exception that a plain socket would.
            super.connect(route.address(), timeoutMillis);
        }
        ClientLease taken = takeLease();
        taken.setAwaitingResponse(true);
        connectingThread = Thread.currentThread();
        try {
            super.connect(
                    route.address(),
                    shorterTimeout(timeoutMillis, route.connectTimeout().toMillis()));
            taken.onDataReceived();
            taken.setAwaitingResponse(false);
        } catch (IOException e) {
            if (!closedByCaller && !aborted && !Thread.currentThread().isInterrupted()) {
                route.connectFailed(e);
            }
            close();
            throw explainIfAborted(e);
        } finally {
            connectingThread = null;
        }
    }

    /** Zero means no timeout. */
    private static int shorterTimeout(int ownMillis, long chosenMillis) {
        if (chosenMillis == 0 || (ownMillis != 0 && ownMillis < chosenMillis)) {
            return ownMillis;
        }
        return (int) Math.min(chosenMillis, Integer.MAX_VALUE);
    }

    /** It is synchronized like {@link #onDrain}, which may run on a worker before the lease is stored. */
    private synchronized ClientLease takeLease() {
        boolean proxied = isProxied(route.address());
        SocketHandle handle = new SocketHandle(this);
        ClientLease taken = route.lease(handle.task(LeasedSocket::onDrain), handle.task(LeasedSocket::abort), handle);
        if (proxied) {
            taken.markProxied();
        }
        taken.onStall(handle.task(LeasedSocket::turnKeepAliveOn));
        lease = taken;
        traffic = new SocketTraffic(taken);
        return taken;
    }

    /** Only the client knows when an open socket is idle, so the socket itself gives up nothing but a connect in progress. */
    private void onDrain() {
        synchronized (this) {
            if (isConnected()) {
                turnKeepAliveOn();
            } else if (requireNonNull(lease).wasSelected()) {
                abort();
            }
        }
        hooks.drain(this);
    }

    void closeAfterDrainTimeout() {
        try {
            hooks.drainTimedOut(this);
        } finally {
            abort();
        }
    }

    private synchronized void turnKeepAliveOn() {
        if (HAS_KEEP_ALIVE_OPTIONS && isConnected() && keepAlive.get() == null) {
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
        // Newer JDKs close a socket whose connect has failed, on the connecting thread. That is not the caller's doing.
        if (!Thread.currentThread().equals(connectingThread)) {
            closedByCaller = true;
        }
        ClientLease open = lease;
        if (open != null) {
            open.close();
        }
        super.close();
    }

    private IOException explainIfAborted(IOException failure) {
        if (!aborted) {
            return failure;
        }
        IOException explained = new SocketException("Socket closed by DNS Discovery, because the server at " + route
                + " is dead, or because new connections go elsewhere and the service's drain-timeout has passed");
        explained.initCause(failure);
        return explained;
    }

    /** Reports a failed read or write to the route, unless the caller caused it or was only polling. */
    private IOException reportFailure(IOException failure, SocketTraffic state) throws IOException {
        if (closedByCaller || isOutputShutdown()) {
            return explainIfAborted(failure);
        }
        boolean concernsServer = !(failure instanceof SocketTimeoutException)
                || (state.hasUnansweredRequest() && !failureReported && getSoTimeout() >= MIN_REPORTED_TIMEOUT_MILLIS);
        if (concernsServer) {
            failureReported = true;
            route.callFailed();
        }
        return explainIfAborted(failure);
    }

    private void onDataRead(SocketTraffic state) {
        failureReported = false;
        state.onDataRead();
        if (keepAlive.get() != null) {
            Optional.ofNullable(keepAlive.getAndSet(null)).ifPresent(KeepAlive::undo);
        }
    }

    @Override
    public InputStream getInputStream() throws IOException {
        InputStream plain = super.getInputStream();
        SocketTraffic state = requireNonNull(traffic);
        return new InputStream() {
            @Override
            public int read() throws IOException {
                byte[] one = new byte[1];
                return read(one, 0, 1) < 0 ? -1 : one[0] & 0xff;
            }

            @Override
            public int read(byte[] into, int offset, int length) throws IOException {
                state.beforeRead(!state.hasUnansweredRequest()
                        && hooks instanceof ClientSocketHooks client
                        && client.isReadingResponse(LeasedSocket.this));
                try {
                    int count = plain.read(into, offset, length);
                    if (count > 0) {
                        onDataRead(state);
                    } else if (count < 0) {
                        state.onEndOfStream();
                    }
                    return count;
                } catch (IOException e) {
                    state.onReadFailed();
                    throw reportFailure(e, state);
                } finally {
                    state.afterRead();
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
        SocketTraffic state = requireNonNull(traffic);
        return new OutputStream() {
            @Override
            public void write(int value) throws IOException {
                write(new byte[] {(byte) value}, 0, 1);
            }

            @Override
            public void write(byte[] from, int offset, int length) throws IOException {
                Objects.checkFromIndexSize(offset, length, from.length);
                state.beforeWrite(hooks.expectsReply(LeasedSocket.this));
                try {
                    for (int written = 0; written < length; ) {
                        int part = Math.min(length - written, WRITE_PART_BYTES);
                        long startNanos = System.nanoTime();
                        plain.write(from, offset + written, part);
                        state.onPartWritten(System.nanoTime() - startNanos);
                        written += part;
                    }
                } catch (IOException e) {
                    state.onWriteFailed();
                    throw reportFailure(e, state);
                }
                state.afterWrite();
            }

            @Override
            public void close() throws IOException {
                LeasedSocket.this.close();
            }
        };
    }
}
