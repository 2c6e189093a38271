package io.github.dnsdiscovery.internal.selection;

/** When a kind of client may use a later SRV priority. {@code failover-after} delays all three by the same time. */
public enum FailoverPolicy {
    /** As soon as no address of the better priority is healthy. HTTP, gRPC and {@code select()} use this. */
    PER_CALL,

    /**
     * Like {@link #PER_CALL}, but not while an address of the better priority is {@linkplain Health#DEGRADED degraded}. It
     * is for a client that keeps connections and can work with any server.
     */
    PER_CONNECTION,

    /**
     * Never, unless {@code failover-after} is set, which makes it the same as {@link #PER_CONNECTION}. It is for a client
     * that writes, since a standby may not hold the same data.
     */
    PRIMARY_ONLY;

    public boolean keepsConnections() {
        return this != PER_CALL;
    }
}
