package io.github.dnsdiscovery.internal.health;

/**
 * Which probes are limited. A probe connects and hangs up, and MySQL and MariaDB ban a host after 100 such connections
 * without a login in between. {@link ProbeSchedule} has the numbers.
 */
enum ProbeBudget {
    /** No probe is limited, since the service is a cache or a broker. */
    UNLIMITED,

    /** The service could be a database, so probes are limited, but {@code check-interval} is taken as the user set it. */
    UNLIMITED_CHECKS,

    /** The service is a database, so the checks of {@code check-interval} are limited too. */
    LIMITED
}
