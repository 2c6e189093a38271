package io.github.dnsdiscovery.internal.selection;

import java.util.Optional;
import java.util.function.Consumer;

/** Finds out whether an endpoint takes a TCP connection. It is called on the scheduler, and answers there, once. */
public interface Connector {
    /** {@code result} gets nothing if it does, and else the reason. */
    void tryConnection(String host, int port, Consumer<Optional<String>> result);
}
