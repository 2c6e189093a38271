package io.github.dnsdiscovery.internal.selection;

import static java.util.Objects.requireNonNull;

import io.github.dnsdiscovery.internal.text.Printable;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;

/**
 * Splits a service's addresses into the primaries, which have the best priority that DNS lists, and the standbys.
 *
 * @param primaryPriority the best priority in DNS. No address has it if the primary's record was rejected
 */
public record Standbys(int primaryPriority, List<EndpointAddress> primaries, List<EndpointAddress> standbys) {
    public static final Standbys NONE = new Standbys(0, List.of(), List.of());
    private static final int MAX_NAMED = 3;

    /**
     * Finds the primaries and the standbys.
     *
     * @param addresses in order of priority
     * @param bestListedPriority the best priority among the SRV records, including those that were rejected
     */
    public static Standbys of(List<EndpointAddress> addresses, int bestListedPriority) {
        if (addresses.isEmpty()) {
            return NONE;
        }
        int best = Math.min(bestListedPriority, addresses.get(0).priority());
        if (addresses.get(addresses.size() - 1).priority() == best) {
            return new Standbys(best, addresses, List.of());
        }
        // A lookup may give one address family of a target a later priority, but that is still the same server.
        Set<String> primaryTargets = addresses.stream()
                .filter(address -> address.priority() == best)
                .map(Standbys::targetAndPort)
                .collect(Collectors.toSet());
        Map<Boolean, List<EndpointAddress>> byRole = addresses.stream()
                .collect(Collectors.partitioningBy(address -> primaryTargets.contains(targetAndPort(address))));
        return new Standbys(best, requireNonNull(byRole.get(true)), requireNonNull(byRole.get(false)));
    }

    private static String targetAndPort(EndpointAddress address) {
        return address.target() + ":" + address.endpoint().port();
    }

    /** Returns whether DNS lists a primary beside the standbys, but gives no usable record or address for it. */
    public boolean primaryHasNoAddress() {
        return !standbys.isEmpty() && primaries.stream().allMatch(EndpointAddress::isMissing);
    }

    /** Returns the sentences that tell an operator why the standbys are not used, or nothing if there is no standby. */
    public Optional<String> explain(String service) {
        List<String> names =
                standbys.stream().map(Standbys::targetAndPort).distinct().toList();
        if (names.isEmpty()) {
            return Optional.empty();
        }
        String listed = String.join(", ", names.subList(0, Math.min(names.size(), MAX_NAMED)));
        if (names.size() > MAX_NAMED) {
            listed += " and " + (names.size() - MAX_NAMED) + " more";
        }
        return Optional.of(Printable.of("Service " + service + " also lists " + listed
                + " at a later priority. Database, cache and broker clients use a standby only once DNS removes or demotes"
                + " the primary, because it may not hold the same data. To fail over without a DNS change, set"
                + " discovery.services." + service + ".failover-after."));
    }
}
