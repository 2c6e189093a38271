package io.github.dnsdiscovery.internal.socket;

import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.Optional;
import java.util.function.Consumer;

/** Finds out whether an address accepts a TCP connection. It is called on the event loop, and answers there. */
public interface Connector {

    /** The timeout in nanoseconds. It allows for one lost SYN, which is sent again after a second. */
    long TIMEOUT = 1_200_000_000L;

    /** The failure of a probe that could not be made, as when the process has no file descriptor left. It says nothing of the address. */
    final class NotAttempted extends IOException {
        private static final long serialVersionUID = 1L;

        public NotAttempted(IOException cause) {
            super(cause);
        }
    }

    /**
     * Calls {@code result} within {@link #TIMEOUT}, with nothing if the address took the connection, and else with the failure.
     * After a timeout it is called once more if the address answers within as long again: Windows reports a refusal only
     * after about two seconds. If the connect ends at once, {@code result} is called before this method returns.
     */
    void tryConnection(InetSocketAddress address, Consumer<Optional<IOException>> result);
}
