package io.github.dnsdiscovery.internal.spi;

import io.github.dnsdiscovery.Lease;

/** A {@link Lease}, with the operations that only the starter's own integrations need. */
public interface ClientLease extends Lease {

    /**
     * Says that the connection goes through a proxy, so that a failed probe says nothing about the
     * connection. From then on the lease ignores what it is told about waiting and reading, and it aborts the connection only
     * after {@code drain-timeout}. It still tells the connection to drain.
     */
    void markProxied();

    /**
     * Returns whether new connections went to the address when this lease was taken. If so, a connect that is still in
     * progress when the lease is told to drain should be given up. If not, the client chose the address on purpose, for
     * example to cancel a query there.
     */
    boolean wasSelected();

    /**
     * Says whether the client is reading what may be the rest of a response, such as a body or the rows of a result. Unlike
     * {@link #setAwaitingResponse}, this suits a stream that may pause for long. The address is probed after 3 seconds
     * without data, and each such probe doubles that time for this connection, up to a minute.
     */
    void setReading(boolean reading);

    /**
     * Sets a task that runs on a worker thread whenever the server has sent nothing for seconds while the client waits or
     * reads. A host that has rebooted refuses probes just as a server that stops gracefully does, so the lease never aborts
     * its connections. The task should turn TCP keep-alive on, which such a host answers with a reset.
     */
    void onStall(Runnable task);
}
