package io.github.dnsdiscovery.internal.engine;

import io.github.dnsdiscovery.Discovery;
import io.github.dnsdiscovery.DiscoveryException;
import io.github.dnsdiscovery.DnsSettings;
import io.github.dnsdiscovery.Resolution;
import io.github.dnsdiscovery.ServiceSpec;
import io.github.dnsdiscovery.internal.client.Networks;
import io.github.dnsdiscovery.internal.lookup.History;
import io.github.dnsdiscovery.internal.lookup.LookupSession;
import io.github.dnsdiscovery.internal.lookup.Outcome;
import io.github.dnsdiscovery.internal.lookup.Target;
import io.github.dnsdiscovery.internal.refresh.Listing;
import io.github.dnsdiscovery.internal.refresh.RefreshContext;
import io.github.dnsdiscovery.internal.refresh.WatchedService;
import io.github.dnsdiscovery.internal.scheme.Found;
import io.github.dnsdiscovery.internal.text.Secrets;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;

/** The one implementation of {@link Discovery}. */
public final class Engine implements Discovery {

    private final RefreshContext context;
    private final Targets targets;
    private final Runnable release;
    private final AtomicBoolean closed = new AtomicBoolean();

    /** {@code release} ends the threads and sockets behind the other arguments. */
    public Engine(RefreshContext context, Networks networks, DnsSettings dns, Runnable release) {
        this.context = context;
        this.targets = new Targets(networks, dns);
        this.release = release;
    }

    @Override
    public CompletableFuture<Resolution> resolve(String uri) {
        return resolve(ServiceSpec.of("", uri));
    }

    @Override
    public CompletableFuture<Resolution> resolve(ServiceSpec service) {
        Target target;
        try {
            target = targets.check(service);
        } catch (DiscoveryException e) {
            return CompletableFuture.failedFuture(e);
        }
        return context.promises()
                .submit(
                        context.scheduler(),
                        () -> LookupSession.run(
                                        target,
                                        target.network().open(),
                                        History.NONE,
                                        context.scheduler(),
                                        context.random())
                                .thenApply(outcome -> resolution(target, outcome)));
    }

    private Resolution resolution(Target target, Outcome outcome) {
        if (outcome instanceof Outcome.Failed failed) {
            throw target.failure(failed.cause());
        }
        Found found = ((Outcome.Good) outcome).found();
        if (found.withdrawal() != null) {
            throw target.failure(found.withdrawal());
        }
        return Listing.draw(target.source(), found.endpoints(), outcome.rejected(), context.random());
    }

    @Override
    public WatchedService watch(String uri) {
        // Checked without a name first: the name is made from the URI, and a malformed one must not be quoted.
        Target target = targets.check(ServiceSpec.of("", uri));
        return watch(ServiceSpec.of(Secrets.mask(target.spec().uri()), uri));
    }

    @Override
    public WatchedService watch(ServiceSpec service) {
        WatchedService watched = prepare(service);
        watched.start();
        return watched;
    }

    /** Checks a service and sends nothing, so that a set of them can be refused before any query. */
    public WatchedService prepare(ServiceSpec service) {
        if (closed.get()) {
            throw closedFailure();
        }
        return new WatchedService(targets.check(service), context);
    }

    @Override
    public void close() {
        if (closed.compareAndSet(false, true)) {
            // First, so that a listener which waits for a lookup can end.
            context.promises().failAll(closedFailure());
            release.run();
        }
    }

    private static DiscoveryException closedFailure() {
        return new DiscoveryException("This Discovery is closed. Keep it open for as long as it is used.");
    }
}
