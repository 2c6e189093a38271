package io.github.dnsdiscovery.internal.address;

import static java.util.concurrent.CompletableFuture.completedFuture;

import io.github.dnsdiscovery.DiscoveredEndpoint;
import io.github.dnsdiscovery.internal.dns.Names;
import io.github.dnsdiscovery.internal.lookup.LookupResult;
import io.github.dnsdiscovery.internal.loop.Futures;
import io.github.dnsdiscovery.internal.text.Printable;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Collectors;

/**
 * Keeps a mistyped SRV target from replacing servers that work. While clients have addresses, an answer in which no target
 * has one counts as a failed lookup, like an answer without records. It runs on the event loop.
 */
public final class NewTargetCheck {
    private static final int MAX_EXPLAINED = 3;

    private NewTargetCheck() {}

    /** Returns the lookup's result once it has been checked. Completing the returned future abandons the lookup. */
    public static CompletableFuture<LookupResult> after(
            CompletableFuture<LookupResult> lookup, AddressCache addresses) {
        CompletableFuture<LookupResult> checked = lookup.thenCompose(result -> check(result, addresses))
                .exceptionally(thrown -> LookupResult.Failure.unexpected(Futures.unwrap(thrown)));
        Futures.then(checked, lookup::complete);
        return checked;
    }

    private static CompletableFuture<LookupResult> check(LookupResult result, AddressCache addresses) {
        if (!(result instanceof LookupResult.Success good)) {
            addresses.dropProposedTargets();
            return completedFuture(result);
        }
        Set<String> targets = good.found().endpoints().stream()
                .map(DiscoveredEndpoint::host)
                .collect(Collectors.toCollection(TreeSet::new));
        if (targets.isEmpty()
                || targets.stream().anyMatch(addresses::hasAddress)
                || bringsAddressOf(targets, good, addresses.addressTypes())
                || !addresses.anyTargetHasAddress()) {
            addresses.dropProposedTargets();
            return completedFuture(good);
        }
        return addresses.proposeTargets(targets).thenApply(found -> found ? good : failure(good, targets, addresses));
    }

    private static boolean bringsAddressOf(Set<String> targets, LookupResult.Success good, List<Integer> types) {
        return good.answers().stream()
                .flatMap(answer -> answer.additional().stream())
                .filter(record -> types.contains(record.getType()))
                .map(record -> Names.host(record.getName()))
                .anyMatch(host -> host != null && targets.contains(host));
    }

    private static LookupResult failure(LookupResult.Success good, Set<String> targets, AddressCache addresses) {
        String reasons = targets.stream()
                .limit(MAX_EXPLAINED)
                .map(addresses::explainNoAddress)
                .collect(Collectors.joining(" "));
        return new LookupResult.Failure(
                Printable.of("none of the targets that DNS now lists has an address: " + reasons),
                good.rejected(),
                good.answers());
    }
}
