package io.github.dnsdiscovery.internal.health;

/** Something that was observed about an address. {@link HostMonitor#apply} turns it into the address's next state. */
enum HealthEvent {
    /** A probe or a client's connect succeeded. */
    CONNECTED,

    /** A probe or a client's connect was refused. */
    REFUSED,

    /** A client's connect timed out, or found no route to the host. */
    CONNECT_TIMEOUT,

    /** A probe timed out, or found no route to the host. */
    PROBE_TIMEOUT,

    /** The host showed that it is alive, though not that it accepts connections in time. */
    DATA_RECEIVED,

    CALL_SUCCEEDED,

    CALL_FAILED,

    /** The count of consecutive failed calls has reached {@code eject-after}. */
    CONSECUTIVE_FAILURES,

    /** An outlier whose ejection time has passed was given its one trial call. */
    TRIAL_CALL_STARTED,

    /** The ejection time has passed, and neither a probe nor a trial call can show whether the address has recovered. */
    EJECTION_EXPIRED
}
