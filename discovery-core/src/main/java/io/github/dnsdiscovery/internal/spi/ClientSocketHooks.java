package io.github.dnsdiscovery.internal.spi;

import io.github.dnsdiscovery.Dialer;
import java.net.Socket;

/** The hooks of a socket from {@link ClientRoute#newSocket}, with one more that only the starter's own integrations need. */
public interface ClientSocketHooks extends Dialer.SocketHooks {

    /**
     * Is called before each read, on the thread that reads, and returns whether that read waits for the rest of a response.
     * Without this hook, a socket counts as awaiting a response only from a write until the next byte arrives.
     */
    boolean isReadingResponse(Socket socket);
}
