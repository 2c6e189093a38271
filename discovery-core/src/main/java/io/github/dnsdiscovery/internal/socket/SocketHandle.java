package io.github.dnsdiscovery.internal.socket;

import java.io.IOException;
import java.lang.ref.WeakReference;
import java.util.Optional;
import java.util.function.Consumer;

/** A lease's reference to one of the core's own sockets. It is weak, so that a socket which is dropped unclosed can be collected. */
public final class SocketHandle {

    private final WeakReference<LeasedSocket> socket;

    SocketHandle(LeasedSocket socket) {
        this.socket = new WeakReference<>(socket);
    }

    /** Returns a task that acts on the socket, unless that has been collected by then. */
    Runnable task(Consumer<LeasedSocket> action) {
        return () -> Optional.ofNullable(socket.get()).ifPresent(action);
    }

    /** Lets the client close its connection in an orderly way, which may block, and then closes the socket. */
    public void closeAfterDrainTimeout() {
        task(LeasedSocket::closeAfterDrainTimeout).run();
    }

    public boolean hasUnreadData() {
        LeasedSocket open = socket.get();
        try {
            return open != null && open.isConnected() && open.getInputStream().available() > 0;
        } catch (IOException closed) {
            return false;
        }
    }

    public boolean isGarbageCollected() {
        return socket.refersTo(null);
    }
}
