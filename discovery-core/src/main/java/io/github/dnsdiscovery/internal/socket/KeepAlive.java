package io.github.dnsdiscovery.internal.socket;

import java.io.IOException;
import java.net.Socket;
import java.net.SocketOption;
import java.util.HashMap;
import java.util.Map;
import jdk.net.ExtendedSocketOptions;
import org.jspecify.annotations.Nullable;

/**
 * TCP keep-alive for a socket whose server may have rebooted and forgotten it, so that the reset frees its caller. It is on
 * only until the server is heard again, and never gives up sooner than a plain socket would on an outage of minutes.
 */
final class KeepAlive {

    private static final int SECONDS = 5;

    /** The most that Linux takes. */
    private static final int COUNT = 127;

    private static final Map<SocketOption<Integer>, Integer> SHORT_TIMES = Map.of(
            ExtendedSocketOptions.TCP_KEEPIDLE,
            SECONDS,
            ExtendedSocketOptions.TCP_KEEPINTERVAL,
            SECONDS,
            ExtendedSocketOptions.TCP_KEEPCOUNT,
            COUNT);

    private final Socket socket;
    private final boolean wasOn;
    private final Map<SocketOption<Integer>, Integer> earlier = new HashMap<>();

    private KeepAlive(Socket socket) throws IOException {
        this.socket = socket;
        this.wasOn = socket.getKeepAlive();
        for (SocketOption<Integer> option : SHORT_TIMES.keySet()) {
            earlier.put(option, socket.getOption(option));
        }
    }

    /** Returns null where the system lacks the options, or the client has short times of its own. */
    static @Nullable KeepAlive turnOn(Socket socket) {
        try {
            KeepAlive change = new KeepAlive(socket);
            if (change.wasOn && socket.getOption(ExtendedSocketOptions.TCP_KEEPIDLE) <= 60) {
                return null;
            }
            change.set(true, SHORT_TIMES);
            return change;
        } catch (IOException | UnsupportedOperationException closedOrUnsupported) {
            return null;
        }
    }

    void undo() {
        try {
            set(wasOn, earlier);
        } catch (IOException closed) {
            // The next read or write says so.
        }
    }

    private void set(boolean on, Map<SocketOption<Integer>, Integer> times) throws IOException {
        for (Map.Entry<SocketOption<Integer>, Integer> time : times.entrySet()) {
            socket.setOption(time.getKey(), time.getValue());
        }
        socket.setKeepAlive(on);
    }
}
