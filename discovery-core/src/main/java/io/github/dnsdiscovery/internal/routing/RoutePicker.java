package io.github.dnsdiscovery.internal.routing;

import static java.util.Objects.requireNonNullElse;
import static java.util.concurrent.CompletableFuture.completedFuture;
import static java.util.concurrent.CompletableFuture.failedFuture;

import io.github.dnsdiscovery.Retry;
import io.github.dnsdiscovery.Route;
import io.github.dnsdiscovery.ServiceSpec;
import io.github.dnsdiscovery.ServiceState;
import io.github.dnsdiscovery.ServiceStatus;
import io.github.dnsdiscovery.internal.loop.Futures;
import io.github.dnsdiscovery.internal.loop.Scheduler;
import io.github.dnsdiscovery.internal.refresh.RefreshContext;
import io.github.dnsdiscovery.internal.refresh.RefreshLoop;
import io.github.dnsdiscovery.internal.selection.EndpointAddress;
import io.github.dnsdiscovery.internal.selection.FailoverPolicy;
import io.github.dnsdiscovery.internal.selection.RetryBudget;
import io.github.dnsdiscovery.internal.selection.RouteTable;
import io.github.dnsdiscovery.internal.selection.Selection;
import io.github.dnsdiscovery.internal.text.Printable;
import java.net.ConnectException;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Chooses the address of a call's first and later attempts. It waits for DNS only when the route table has nothing to offer. */
final class RoutePicker {

    /** How long a call that has tried every address waits for the lookup that its failure has started. */
    private static final long LAST_LOOKUP_TIMEOUT_NANOS = Duration.ofMillis(250).toNanos();

    private final ServiceRouter router;
    private final RefreshContext context;
    private final RefreshLoop lookups;
    private final String serviceName;
    private final Supplier<ServiceStatus> status;

    /** Null unless the service's {@code retry} setting allows retries. */
    private final @Nullable RetryBudget retryBudget;

    /** Completes when the table is next replaced. Only the event loop uses this. */
    private @Nullable CompletableFuture<Boolean> nextTable;

    RoutePicker(
            ServiceRouter router,
            ServiceSpec spec,
            RefreshContext context,
            RefreshLoop lookups,
            Supplier<ServiceStatus> status) {
        this.router = router;
        this.context = context;
        this.lookups = lookups;
        this.serviceName = spec.name();
        this.status = status;
        this.retryBudget = spec.retry() == Retry.SAFE ? new RetryBudget() : null;
    }

    CompletableFuture<Route> first(ClientAffinity affinity) {
        RouteTable table = router.hosts.table();
        Selection selection = table.selection(affinity.policy);
        EndpointAddress drawn = selection.pick(context.random());
        if (drawn != null) {
            if (retryBudget != null) {
                retryBudget.countCall(router.hosts.now());
            }
            return completedFuture(
                    new CallState(router, affinity).startAttempt(adjust(drawn, table, affinity), selection));
        }
        if (selection.isPending()) {
            return tableAfter(table).thenCompose(replaced -> first(affinity));
        }
        router.requestReResolution();
        if (table.perCall().listed().isEmpty()) {
            return failure(
                    "Service " + serviceName + " has no endpoint: "
                            + status.get().lastError().orElse("it was cancelled."),
                    affinity);
        }
        return failure(
                "The primary of service " + serviceName + " has no usable record or address. Rejected: "
                        + status.get().rejected(),
                affinity);
    }

    /** Replaces the drawn address by an outlier that is due for its trial call, or by a sticky client's address. */
    private EndpointAddress adjust(EndpointAddress drawn, RouteTable table, ClientAffinity affinity) {
        if (affinity.policy.keepsConnections()) {
            return affinity.choose(drawn, table.selection(affinity.policy), router.hosts);
        }
        if (table.halfOpen().isEmpty()) {
            return drawn;
        }
        return requireNonNullElse(router.hosts.startTrialCall(), drawn);
    }

    /** @param failedHost the host of the attempt that has just failed, whose addresses DNS is being asked for again */
    CompletableFuture<Route> next(CallState call, String failedHost) {
        return next(call, failedHost, true);
    }

    private CompletableFuture<Route> next(CallState call, String failedHost, boolean mayWaitForDns) {
        RouteTable table = router.hosts.table();
        Selection selection = table.selection(call.affinity.policy);
        if (!call.hasTimedOutTooOften()) {
            EndpointAddress next = call.nextAddress(selection, any -> true).orElse(null);
            if (next != null && next.pending()) {
                return tableAfter(table).thenCompose(replaced -> next(call, failedHost, mayWaitForDns));
            }
            if (next != null) {
                return completedFuture(call.startAttempt(next, selection));
            }
            if (mayWaitForDns && status.get().state() == ServiceState.FRESH) {
                return context.futures()
                        .submit(() -> lookupsInProgress(failedHost), Function.identity())
                        .thenCompose(ended -> next(call, failedHost, false));
            }
        }
        Route second = call.startSecondAttempt(selection);
        if (second != null) {
            return completedFuture(second);
        }
        return failure(
                "Cannot connect to any endpoint of service " + serviceName + ": " + call.describeAttempts(),
                call.affinity);
    }

    Optional<Route> retry(CallState call) {
        return retryBudget == null ? Optional.empty() : call.startRetry(retryBudget);
    }

    CompletableFuture<List<Route>> routes() {
        RouteTable table = router.hosts.table();
        Selection all = table.perCall();
        if (all.isPending()) {
            return tableAfter(table).thenCompose(replaced -> routes());
        }
        Stream<EndpointAddress> others =
                all.listed().stream().filter(address -> !address.pending() && !all.isSelected(address.key()));
        return completedFuture(Stream.concat(all.selected().stream(), others)
                .map(address -> routeTo(address, all))
                .toList());
    }

    /** Returns the route of a new call to an address that the client has chosen. */
    Route routeTo(EndpointAddress address, Selection selection) {
        return new CallState(router, ClientAffinity.PER_CALL).startAttempt(address, selection);
    }

    private CompletableFuture<Route> failure(String cause, ClientAffinity affinity) {
        String message = Printable.of(cause);
        if (affinity.policy == FailoverPolicy.PRIMARY_ONLY) {
            message += router.unusedStandbys()
                    .map(explanation -> ". " + explanation)
                    .orElse("");
        }
        return failedFuture(new ConnectException(message));
    }

    /** Returns a future that completes on a worker thread once this table has been replaced. */
    private CompletableFuture<Boolean> tableAfter(RouteTable table) {
        return context.futures()
                .submit(
                        () -> {
                            if (!table.equals(router.hosts.table())) {
                                return completedFuture(true);
                            }
                            if (nextTable == null) {
                                nextTable = new CompletableFuture<>();
                            }
                            return nextTable;
                        },
                        Function.identity());
    }

    /** Wakes the calls that wait for an address. It is called on the event loop. */
    void onNewTable() {
        CompletableFuture<Boolean> awaited = nextTable;
        nextTable = null;
        if (awaited != null) {
            awaited.complete(true);
        }
    }

    /** Waits briefly for the service's lookup and then for the host's, since the first may bring the host's address with it. */
    private CompletableFuture<Boolean> lookupsInProgress(String host) {
        CompletableFuture<Boolean> ended = new CompletableFuture<>();
        Scheduler.Timer timeout = context.scheduler().schedule(LAST_LOOKUP_TIMEOUT_NANOS, () -> ended.complete(false));
        Futures.then(
                lookups.lookupInFlight().thenCompose(done -> router.addresses().lookupInFlight(host)), done -> {
                    timeout.cancel();
                    router.addresses().flush();
                    ended.complete(true);
                });
        return ended;
    }
}
