package io.github.dnsdiscovery.spring.internal.runtime;

import static java.util.Objects.requireNonNullElse;

import io.github.dnsdiscovery.ServiceStatus;
import io.github.dnsdiscovery.internal.starter.ManagedService;
import io.github.dnsdiscovery.spring.internal.config.StartupFailure;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import org.jspecify.annotations.Nullable;

/** The services' first lookups. They run beside the rest of start-up, until something needs their answers. */
public final class FirstLookups {
    private final ManagedServices registry;
    private final Runnable whenEnded;
    private final Map<ManagedService, CompletableFuture<ServiceStatus>> lookups = new LinkedHashMap<>();
    private final boolean underTest = isStartedByATest();
    private volatile boolean awaited;
    private volatile @Nullable StartupFailure failure;

    /** Starts them. {@code whenEnded} runs once, before anybody reads an answer. */
    FirstLookups(ManagedServices registry, Runnable whenEnded) {
        this.registry = registry;
        this.whenEnded = whenEnded;
        for (ManagedService service : registry.services()) {
            service.start();
            lookups.put(service, service.service().ready());
        }
    }

    /** A test may bring its own database, on a machine that cannot see production's records. */
    public static boolean isStartedByATest() {
        return StackWalker.getInstance()
                .walk(frames ->
                        frames.anyMatch(frame -> frame.getClassName().startsWith("org.springframework.test.context.")));
    }

    /** Null also while nobody has waited. */
    @Nullable
    StartupFailure failure() {
        return failure;
    }

    void await() {
        if (!awaited) {
            judge();
        }
    }

    /** Throws each time, since Boot swallows what a property source throws. */
    void requireSuccess() {
        await();
        StartupFailure known = failure;
        if (known != null) {
            throw known;
        }
    }

    private synchronized void judge() {
        if (awaited) {
            return;
        }
        Map<String, String> problems = new LinkedHashMap<>();
        lookups.forEach((service, lookup) -> {
            try {
                lookup.join();
            } catch (CompletionException e) {
                if (!registry.isOptional(service)) {
                    problems.put(
                            service.name(),
                            String.valueOf(requireNonNullElse(e.getCause(), e).getMessage()));
                }
            }
        });
        lookups.clear();
        if (underTest) {
            registry.failOnUse(problems);
        } else if (!problems.isEmpty()) {
            failure = StartupFailure.ofLookups(
                    List.copyOf(problems.values()), problems.keySet().iterator().next());
        }
        whenEnded.run();
        awaited = true;
    }
}
