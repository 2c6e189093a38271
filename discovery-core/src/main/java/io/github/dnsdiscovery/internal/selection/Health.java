package io.github.dnsdiscovery.internal.selection;

/** The health of one address. An address in any state but {@link #HEALTHY} is ejected: new connections go to others first. */
public enum Health {
    HEALTHY("healthy"),

    /**
     * The address accepts connections, but {@code eject-after} consecutive calls have failed. Its open connections stay, and
     * new ones prefer it to an unreachable address.
     */
    OUTLIER("sick"),

    /**
     * A connect timed out, but open connections still receive data, so the server is probably overloaded. Its open
     * connections stay, and a client that keeps connections does not go to a later priority.
     */
    DEGRADED("crowded"),

    /**
     * A connect was refused, so the host is alive and the server is stopped or stopping. Its open connections drain if there
     * is another address, and are not aborted.
     */
    REFUSING("refusing"),

    /** A connect timed out, and no open connection has received data since it began. Its open connections stay. */
    SUSPECT("in-doubt"),

    /**
     * Probes have timed out for as long as two take, and no data has arrived in that time. Its open connections are aborted
     * once DNS has removed the address or another address answers.
     */
    DEAD("dead");

    private final String tag;

    Health(String tag) {
        this.tag = tag;
    }

    /** Returns the documented value of the {@code cause} tag of the {@code discovery.ejections} meter. */
    public String tag() {
        return tag;
    }

    /** Returns whether the last connect failed. */
    public boolean isUnreachable() {
        return this != HEALTHY && this != OUTLIER;
    }

    /** Returns whether the host answers nothing at all: neither connects nor open connections. */
    public boolean isUnresponsive() {
        return this == SUSPECT || this == DEAD;
    }
}
