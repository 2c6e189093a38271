package io.github.dnsdiscovery.internal.refresh;

import io.github.dnsdiscovery.DiscoveredEndpoint;
import io.github.dnsdiscovery.ServiceSpec;
import io.github.dnsdiscovery.internal.scheme.RefreshRule;
import io.github.dnsdiscovery.internal.selection.Ejections;
import io.github.dnsdiscovery.internal.selection.HealthChecks;
import io.github.dnsdiscovery.internal.selection.Selection;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** One service's selection, as DNS and ejections change it. What ejection needs is made when it is first needed. */
final class EndpointSelector {
    private final ServiceSpec spec;
    private final RefreshContext context;
    private volatile Selection selection = Selection.NONE;
    private List<DiscoveredEndpoint> endpoints = List.of();
    private @Nullable Ejections ejections;
    private @Nullable HealthChecks checks;
    private volatile @Nullable ChangeListeners listeners;
    private boolean running;

    EndpointSelector(ServiceSpec spec, RefreshContext context) {
        this.spec = spec;
        this.context = context;
    }

    Selection selection() {
        return selection;
    }

    /** On the scheduler. It may be called again after it throws. */
    synchronized void setEndpoints(List<DiscoveredEndpoint> inOrder) {
        if (!inOrder.equals(endpoints)) {
            if (ejections == null && spec.checkInterval().isEmpty()) {
                selection = Selection.of(inOrder, Set.of());
            } else {
                ejections().setEndpoints(inOrder);
            }
            endpoints = inOrder;
        }
        // As a task, so that a listener finds the new endpoints published too.
        if (checks != null || listeners != null) {
            context.scheduler().execute(this::tell);
        }
    }

    /** On the scheduler. */
    synchronized void setRunning(boolean run) {
        running = run;
        tell();
    }

    void eject(DiscoveredEndpoint endpoint, Throwable cause) {
        Throwable root = cause;
        for (int depth = 0; root.getCause() != null && !(root instanceof IOException) && depth < 20; depth++) {
            root = root.getCause();
        }
        ejections()
                .eject(
                        endpoint.hostAndPort(),
                        "a client got no connection (" + root.getClass().getSimpleName() + ")");
    }

    synchronized Map<String, String> ejected() {
        return ejections == null ? Map.of() : ejections.reasons();
    }

    synchronized ChangeListeners listeners() {
        ChangeListeners known = listeners;
        if (known == null) {
            known = new ChangeListeners();
            known.tell(spec.name(), selection.candidates(), context.workers());
            listeners = known;
        }
        return known;
    }

    private synchronized Ejections ejections() {
        if (ejections == null) {
            ejections = new Ejections(spec.name(), endpoints, next -> {
                selection = next;
                context.scheduler().execute(this::tell);
            });
            Duration interval = spec.checkInterval().orElse(Duration.ZERO);
            checks = new HealthChecks(
                    ejections,
                    context.scheduler(),
                    context.connector(),
                    interval.toDays() < 365 ? interval.toNanos() : RefreshRule.FOREVER);
        }
        return ejections;
    }

    private synchronized void tell() {
        if (checks != null) {
            checks.setRunning(running);
        }
        ChangeListeners known = listeners;
        if (known != null) {
            known.tell(spec.name(), selection.candidates(), context.workers());
        }
    }
}
