package io.github.dnsdiscovery.internal.engine;

import io.github.dnsdiscovery.DiscoveredEndpoint;
import io.github.dnsdiscovery.Discovery;
import io.github.dnsdiscovery.DiscoveryException;
import io.github.dnsdiscovery.DnsSettings;
import io.github.dnsdiscovery.Rejection;
import io.github.dnsdiscovery.Resolution;
import io.github.dnsdiscovery.ServiceSpec;
import io.github.dnsdiscovery.internal.client.DnsClientFactory;
import io.github.dnsdiscovery.internal.lookup.LookupCache;
import io.github.dnsdiscovery.internal.lookup.LookupResult;
import io.github.dnsdiscovery.internal.lookup.RunningLookup;
import io.github.dnsdiscovery.internal.lookup.ServiceDefinition;
import io.github.dnsdiscovery.internal.loop.EventLoop;
import io.github.dnsdiscovery.internal.loop.Workers;
import io.github.dnsdiscovery.internal.refresh.RefreshContext;
import io.github.dnsdiscovery.internal.scheme.SchemeResult;
import io.github.dnsdiscovery.internal.selection.Weights;
import io.github.dnsdiscovery.internal.watch.WatchedService;
import java.net.URI;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;

/** The one implementation of {@link Discovery}. */
public final class Engine implements Discovery {

    private static final long IDLE_CHECK_INTERVAL_NANOS = Duration.ofMillis(1).toNanos();

    private final RefreshContext context;
    private final SpecChecker checker;
    private final EventLoop loop;
    private final Runnable release;
    private final AtomicBoolean closed = new AtomicBoolean();

    /** {@code release} stops the threads and closes the sockets that the other arguments use. */
    public Engine(RefreshContext context, DnsClientFactory clients, DnsSettings dns, EventLoop loop, Runnable release) {
        this.loop = loop;
        this.context = context;
        this.checker = new SpecChecker(clients, dns);
        this.release = release;
    }

    @Override
    public CompletableFuture<Resolution> resolve(String uri) {
        return resolve(ServiceSpec.of("", uri));
    }

    @Override
    public CompletableFuture<Resolution> resolve(ServiceSpec service) {
        ServiceDefinition definition;
        try {
            definition = checker.check(service);
        } catch (DiscoveryException e) {
            return CompletableFuture.failedFuture(e);
        }
        return context.futures()
                .submit(
                        () -> RunningLookup.ask(definition, LookupCache.NONE, context.scheduler(), context.random()),
                        outcome -> resolution(definition, outcome));
    }

    private Resolution resolution(ServiceDefinition definition, LookupResult outcome) {
        if (outcome instanceof LookupResult.Failure failed) {
            throw definition.failure(failed.cause());
        }
        SchemeResult found = ((LookupResult.Success) outcome).found();
        if (found.withdrawal() != null) {
            throw definition.failure(found.withdrawal());
        }
        List<DiscoveredEndpoint> inOrder = Weights.order(Weights.distinct(found.endpoints()), context.random());
        return new SingleResolution(inOrder, Optional.of(definition.source().uri(inOrder)), outcome.rejected());
    }

    @Override
    public WatchedService watch(ServiceSpec service) {
        WatchedService watched = prepare(service);
        watched.start();
        return watched;
    }

    /**
     * Checks a service without starting it, so that a configuration with several services can be refused before any
     * query.
     */
    public WatchedService prepare(ServiceSpec service) {
        if (closed.get()) {
            throw closedFailure();
        }
        return new WatchedService(checker.check(service), context);
    }

    /** Completes when no query or probe holds a socket. */
    public CompletableFuture<Boolean> withoutSockets() {
        return loop.withoutSockets();
    }

    /** Returns the endpoints that these entries would give as the service's {@code fallback}. */
    public List<DiscoveredEndpoint> parseEndpoints(ServiceSpec service, List<String> entries) {
        return checker.check(service.withFallback(entries)).fallback();
    }

    /** Returns a future that completes once the listeners and the clients' tasks that are queued or running have ended. */
    public CompletableFuture<Boolean> whenIdle() {
        CompletableFuture<Boolean> idle = new CompletableFuture<>();
        loop.execute(() -> completeWhenIdle(idle, false));
        return idle;
    }

    /** A worker's last task may have left work on the event loop that starts a further task, so two checks in a row must agree. */
    private void completeWhenIdle(CompletableFuture<Boolean> idle, boolean wasIdle) {
        boolean isIdle = !(context.workers() instanceof Workers workers) || workers.isIdle();
        if (wasIdle && isIdle) {
            idle.complete(true);
        } else if (!idle.isDone()) {
            loop.schedule(IDLE_CHECK_INTERVAL_NANOS, () -> completeWhenIdle(idle, isIdle));
        }
    }

    @Override
    public void close() {
        if (closed.compareAndSet(false, true)) {
            // The futures fail first, so that a listener which waits for a lookup is released before the workers are
            // joined.
            context.futures().failAll(closedFailure());
            release.run();
        }
    }

    private static DiscoveryException closedFailure() {
        return new DiscoveryException("This Discovery is closed. Keep it open for as long as it is used.");
    }

    private record SingleResolution(List<DiscoveredEndpoint> endpoints, Optional<URI> uri, List<Rejection> rejected)
            implements Resolution {
        @Override
        public String toString() {
            return endpoints.toString();
        }
    }
}
