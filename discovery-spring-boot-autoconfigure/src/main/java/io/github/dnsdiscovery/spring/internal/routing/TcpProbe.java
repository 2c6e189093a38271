package io.github.dnsdiscovery.spring.internal.routing;

import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/** Finds out whether an endpoint takes a connection, where a client does not tell or would take too long to. */
public final class TcpProbe {
    /** As for the core's own health checks. */
    public static final Duration TIMEOUT = Duration.ofSeconds(2);

    private TcpProbe() {}

    /** Blocks, and returns null if a connection was made. */
    public static @Nullable IOException failureOf(InetSocketAddress address, Duration timeout) {
        try (Socket socket = new Socket()) {
            socket.connect(address, (int) Math.max(1, timeout.toMillis()));
            return null;
        } catch (IOException e) {
            return e;
        }
    }
}
