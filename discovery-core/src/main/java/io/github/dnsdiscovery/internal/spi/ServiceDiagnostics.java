package io.github.dnsdiscovery.internal.spi;

import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * What the actuator and the meters show about a service, beyond its public status, at one instant.
 *
 * @param availableEndpoints how many endpoints are not ejected, have an address, and are no standby that a client avoids
 * @param ejectedEndpoints the reason for each endpoint whose addresses are all ejected, by its {@code host:port}
 * @param connections by the {@code host:port} of each endpoint, the open connections to each of its IP addresses. It is
 *     empty until a client connects through the service
 * @param openConnections all open connections, including those to addresses that DNS has removed
 * @param changes how often the endpoints or their addresses have changed
 * @param ejections the running totals of ejections, by their cause
 * @param endedConnections the running totals of the connections that were drained or aborted
 * @param lookups the running totals of lookups, by their outcome
 * @param history the latest events, the oldest first
 * @param noRefreshReason why the service's scheme schedules no further lookup, if that is so
 */
public record ServiceDiagnostics(
        int availableEndpoints,
        Map<String, String> ejectedEndpoints,
        Map<String, Map<String, Long>> connections,
        int openConnections,
        long changes,
        Map<String, Long> ejections,
        Map<String, Long> endedConnections,
        Map<String, LookupTotal> lookups,
        List<Event> history,
        Optional<String> noRefreshReason) {

    public record LookupTotal(long count, long nanos) {}

    public record Event(Instant time, String description) {}
}
