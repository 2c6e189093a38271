package io.github.dnsdiscovery.internal.socket;

import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.Optional;
import java.util.function.Consumer;

/** Finds out whether an address takes a TCP connection. It is called on the scheduler, and answers there, once. */
public interface Connector {

    /** Long enough for one lost SYN, which is sent again after a second. */
    long TIMEOUT = 1_200_000_000L;

    /** {@code result} gets nothing if it does, and else the failure. */
    void tryConnection(InetSocketAddress address, Consumer<Optional<IOException>> result);
}
