package io.github.dnsdiscovery.spring.internal.runtime;

import static java.util.Objects.requireNonNullElse;

import io.github.dnsdiscovery.ServiceStatus;
import io.github.dnsdiscovery.internal.starter.LookupTrace;
import io.github.dnsdiscovery.internal.starter.ManagedService;
import io.github.dnsdiscovery.internal.starter.ManagedService.Query;
import io.github.dnsdiscovery.spring.internal.config.StartupFailure;
import io.github.dnsdiscovery.spring.internal.config.StartupFailure.FailedLookup;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import org.jspecify.annotations.Nullable;

/**
 * The first lookup of each service. The lookups run concurrently with the rest of start-up, until something needs their
 * results.
 */
public final class FirstLookups {
    private static final int MAX_TRACE_LINES = 60;
    private static final Set<String> ANSWERED = Set.of("NOERROR", "NXDOMAIN");

    private final ManagedServices registry;
    private final boolean allOptional;
    private final boolean hasSnapshotDirectory;
    private final Runnable onFinished;
    private final Map<ManagedService, CompletableFuture<ServiceStatus>> lookups = new LinkedHashMap<>();
    private final boolean underTest = isStartedByATest();
    private volatile boolean finished;
    private volatile @Nullable StartupFailure failure;

    /**
     * Starts the lookups. {@code onFinished} runs once, when all have finished and before any waiting thread continues.
     *
     * @param allOptional whether even a required service may be missing, because a test will give it endpoints later
     */
    FirstLookups(ManagedServices registry, boolean allOptional, boolean hasSnapshotDirectory, Runnable onFinished) {
        this.hasSnapshotDirectory = hasSnapshotDirectory;
        this.allOptional = allOptional;
        this.registry = registry;
        this.onFinished = onFinished;
        for (ManagedService service : registry.services()) {
            service.start();
            lookups.put(service, service.service().ready());
        }
    }

    /**
     * Returns whether Spring's TestContext framework is starting the context. A missing service does not stop such a
     * context, because a test may bring its own database and run where production's records are not visible.
     */
    public static boolean isStartedByATest() {
        return StackWalker.getInstance()
                .walk(frames ->
                        frames.anyMatch(frame -> frame.getClassName().startsWith("org.springframework.test.context.")));
    }

    /** Returns the failure, or null if all required services were found or nothing has waited yet. */
    @Nullable
    StartupFailure failure() {
        return failure;
    }

    void await() {
        if (!finished) {
            collectResults();
        }
    }

    /**
     * Waits for the lookups, and throws if a required service was not found. It throws on every call, because Boot
     * swallows exceptions from a property source.
     */
    void requireSuccess() {
        await();
        StartupFailure thrown = failure;
        if (thrown != null) {
            throw thrown;
        }
    }

    private synchronized void collectResults() {
        if (finished) {
            return;
        }
        List<FailedLookup> problems = new ArrayList<>();
        lookups.forEach((service, lookup) -> {
            try {
                lookup.join();
            } catch (CompletionException e) {
                if (!allOptional && !registry.isOptional(service)) {
                    problems.add(new FailedLookup(
                            service.name(),
                            describe(service, requireNonNullElse(e.getCause(), e)),
                            isUnanswered(service.queries())));
                }
            }
        });
        lookups.clear();
        if (underTest) {
            Map<String, StartupFailure> deferred = new HashMap<>();
            for (FailedLookup problem : problems) {
                deferred.put(problem.service(), StartupFailure.ofLookups(List.of(problem), hasSnapshotDirectory));
            }
            registry.deferFailures(deferred);
        } else if (!problems.isEmpty()) {
            failure = StartupFailure.ofLookups(problems, hasSnapshotDirectory);
        }
        onFinished.run();
        finished = true;
    }

    /** Multicast DNS has no name server, and silence is its way to say that there is no record. */
    private static boolean isUnanswered(List<Query> queries) {
        return !queries.isEmpty()
                && queries.stream()
                        .noneMatch(query -> ANSWERED.contains(query.outcome())
                                || query.transport().equals("multicast"));
    }

    /** Returns why a lookup failed, followed by its queries and their answers. */
    private static List<String> describe(ManagedService service, Throwable failure) {
        List<String> lines = new ArrayList<>();
        lines.add(String.valueOf(failure.getMessage()));
        List<String> trace =
                LookupTrace.lines(service.queries(), service.service().status().rejected());
        trace.stream().limit(MAX_TRACE_LINES).forEach(line -> lines.add("  " + line));
        if (trace.size() > MAX_TRACE_LINES) {
            lines.add("  ... and " + (trace.size() - MAX_TRACE_LINES) + " more lines, which discovery-explain shows");
        }
        return lines;
    }
}
