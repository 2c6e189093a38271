package io.github.dnsdiscovery.internal.socket;

import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.net.SocketException;
import java.net.SocketImpl;
import java.net.SocketOption;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;

/** Delegates to a plain socket. A socket cannot be used again after a failed connect, so it can be replaced by one with the same options. */
abstract class ReplaceableSocketImpl extends SocketImpl {

    private interface Setting {
        void applyTo(Socket socket) throws IOException;
    }

    private final Map<Object, Setting> settings = new LinkedHashMap<>();
    private volatile Socket socket = new Socket();
    final CompletableFuture<Boolean> closed = new CompletableFuture<>();

    final Socket socket() {
        return socket;
    }

    /** The new socket gets the options and the local address that were set so far. */
    final synchronized void replaceSocket(Socket unconnected) throws IOException {
        socket.close();
        layer(unconnected);
        for (Setting setting : settings.values()) {
            setting.applyTo(socket);
        }
    }

    /** Delegates from now on to a socket that wraps the present one, such as a TLS socket. */
    final synchronized void layer(Socket over) throws IOException {
        if (closed.isDone()) {
            throw new SocketException("Socket closed");
        }
        socket = over;
    }

    private synchronized void apply(Object key, Setting setting) throws IOException {
        setting.applyTo(socket);
        settings.put(key, setting);
    }

    @Override
    protected synchronized void close() throws IOException {
        closed.complete(true);
        socket.close();
    }

    @Override
    protected void create(boolean stream) {}

    @Override
    protected synchronized void bind(InetAddress host, int localPort) throws IOException {
        socket.bind(new InetSocketAddress(host, localPort));
        localport = socket.getLocalPort();
        InetSocketAddress bound = new InetSocketAddress(host, localport);
        settings.put(SO_BINDADDR, plain -> plain.bind(bound));
    }

    @Override
    public void setOption(int option, Object value) throws SocketException {
        try {
            apply(option, plain -> {
                switch (option) {
                    case SO_TIMEOUT -> plain.setSoTimeout((Integer) value);
                    case TCP_NODELAY -> plain.setTcpNoDelay((Boolean) value);
                    case SO_KEEPALIVE -> plain.setKeepAlive((Boolean) value);
                    case SO_REUSEADDR -> plain.setReuseAddress((Boolean) value);
                    case SO_OOBINLINE -> plain.setOOBInline((Boolean) value);
                    case SO_SNDBUF -> plain.setSendBufferSize((Integer) value);
                    case SO_RCVBUF -> plain.setReceiveBufferSize((Integer) value);
                    case IP_TOS -> plain.setTrafficClass((Integer) value);
                    case SO_LINGER ->
                        plain.setSoLinger(value instanceof Integer, value instanceof Integer seconds ? seconds : 0);
                    default -> throw new SocketException("Unknown option " + option);
                }
            });
        } catch (IOException e) {
            throw e instanceof SocketException expected ? expected : new SocketException(e.getMessage());
        }
    }

    @Override
    public Object getOption(int option) throws SocketException {
        return switch (option) {
            case SO_TIMEOUT -> socket.getSoTimeout();
            case TCP_NODELAY -> socket.getTcpNoDelay();
            case SO_KEEPALIVE -> socket.getKeepAlive();
            case SO_REUSEADDR -> socket.getReuseAddress();
            case SO_OOBINLINE -> socket.getOOBInline();
            case SO_SNDBUF -> socket.getSendBufferSize();
            case SO_RCVBUF -> socket.getReceiveBufferSize();
            case IP_TOS -> socket.getTrafficClass();
            case SO_LINGER -> socket.getSoLinger();
            case SO_BINDADDR -> socket.getLocalAddress();
            default -> throw new SocketException("Unknown option " + option);
        };
    }

    @Override
    protected <T> void setOption(SocketOption<T> option, T value) throws IOException {
        apply(option, plain -> plain.setOption(option, value));
    }

    @Override
    protected <T> T getOption(SocketOption<T> option) throws IOException {
        return socket.getOption(option);
    }

    @Override
    protected Set<SocketOption<?>> supportedOptions() {
        return socket.supportedOptions();
    }

    @Override
    protected int available() throws IOException {
        return socket.getInputStream().available();
    }

    @Override
    protected void shutdownInput() throws IOException {
        socket.shutdownInput();
    }

    @Override
    protected void shutdownOutput() throws IOException {
        socket.shutdownOutput();
    }

    @Override
    protected boolean supportsUrgentData() {
        return true;
    }

    @Override
    protected void sendUrgentData(int data) throws IOException {
        socket.sendUrgentData(data);
    }

    @Override
    protected void listen(int backlog) throws IOException {
        throw new SocketException("Not a server socket");
    }

    @Override
    protected void accept(SocketImpl client) throws IOException {
        throw new SocketException("Not a server socket");
    }
}
