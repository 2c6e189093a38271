package io.github.dnsdiscovery.internal.socket;

import java.io.IOException;
import java.net.Socket;
import java.net.SocketOption;
import java.util.HashMap;
import java.util.Map;
import jdk.net.ExtendedSocketOptions;
import org.jspecify.annotations.Nullable;

/**
 * Turns TCP keep-alive on for a socket whose server may have rebooted. Such a host answers a keep-alive packet with a reset,
 * which frees the blocked caller. The count of packets is high, so that an outage of minutes does not close the socket.
 */
final class KeepAlive {

    private static final int INTERVAL_SECONDS = 5;

    /** Linux accepts no higher value. */
    private static final int MAX_PACKETS = 127;

    private static final Map<SocketOption<Integer>, Integer> SHORT_TIMES = Map.of(
            ExtendedSocketOptions.TCP_KEEPIDLE,
            INTERVAL_SECONDS,
            ExtendedSocketOptions.TCP_KEEPINTERVAL,
            INTERVAL_SECONDS,
            ExtendedSocketOptions.TCP_KEEPCOUNT,
            MAX_PACKETS);

    private final Socket socket;
    private final boolean wasOn;
    private final Map<SocketOption<Integer>, Integer> originalOptions = new HashMap<>();

    private KeepAlive(Socket socket) throws IOException {
        this.socket = socket;
        this.wasOn = socket.getKeepAlive();
        for (SocketOption<Integer> option : SHORT_TIMES.keySet()) {
            originalOptions.put(option, socket.getOption(option));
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
            set(wasOn, originalOptions);
        } catch (IOException closed) {
            // The socket is closed, which its next read or write reports.
        }
    }

    private void set(boolean on, Map<SocketOption<Integer>, Integer> times) throws IOException {
        for (Map.Entry<SocketOption<Integer>, Integer> time : times.entrySet()) {
            socket.setOption(time.getKey(), time.getValue());
        }
        socket.setKeepAlive(on);
    }
}
