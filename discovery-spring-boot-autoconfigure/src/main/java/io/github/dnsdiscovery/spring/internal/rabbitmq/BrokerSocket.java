package io.github.dnsdiscovery.spring.internal.rabbitmq;

import io.github.dnsdiscovery.internal.spi.ClientRoute;
import java.io.FilterInputStream;
import java.io.FilterOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.net.InetAddress;
import java.net.Socket;
import java.net.SocketException;

/**
 * Wraps the connected socket, and its TLS if there is any, and passes all bytes on unparsed. It records only whether the broker has sent anything, and how long each
 * write is. It implements the methods that RabbitMQ's client calls on a connected socket.
 */
final class BrokerSocket extends Socket {
    /** A heartbeat has no payload, so every command is longer than this (AMQP 0-9-1, 4.2.3). */
    private static final int HEARTBEAT_BYTES = 8;

    final ClientRoute route;
    private final Socket delegate;
    private final Runnable onClose;
    private volatile boolean dataReceived;
    private volatile int lastWriteBytes;

    BrokerSocket(Socket delegate, ClientRoute route, Runnable onClose) {
        this.delegate = delegate;
        this.route = route;
        this.onClose = onClose;
    }

    boolean hasReceivedData() {
        return dataReceived;
    }

    boolean isWritingHeartbeat() {
        return dataReceived && lastWriteBytes == HEARTBEAT_BYTES;
    }

    @Override
    public InputStream getInputStream() throws IOException {
        return new FilterInputStream(delegate.getInputStream()) {
            @Override
            public int read(byte[] into, int offset, int length) throws IOException {
                int count = in.read(into, offset, length);
                if (count > 0 && !dataReceived) {
                    dataReceived = true;
                }
                return count;
            }
        };
    }

    @Override
    public OutputStream getOutputStream() throws IOException {
        return new FilterOutputStream(delegate.getOutputStream()) {
            @Override
            public void write(byte[] from, int offset, int length) throws IOException {
                lastWriteBytes = length;
                out.write(from, offset, length);
            }
        };
    }

    @Override
    public synchronized void close() throws IOException {
        onClose.run();
        delegate.close();
    }

    @Override
    public InetAddress getLocalAddress() {
        return delegate.getLocalAddress();
    }

    @Override
    public synchronized void setSoTimeout(int millis) throws SocketException {
        delegate.setSoTimeout(millis);
    }

    @Override
    public synchronized int getSoTimeout() throws SocketException {
        return delegate.getSoTimeout();
    }

    @Override
    public void setSoLinger(boolean on, int seconds) throws SocketException {
        delegate.setSoLinger(on, seconds);
    }
}
