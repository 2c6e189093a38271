package io.github.dnsdiscovery.spring.internal.runtime;

import org.springframework.context.SmartLifecycle;

/** Suspends and resumes the scheduled lookups with the context. */
public final class DiscoveryLifecycle implements SmartLifecycle {

    private final DiscoveryRuntime runtime;
    private volatile boolean running;

    public DiscoveryLifecycle(DiscoveryRuntime runtime) {
        this.runtime = runtime;
    }

    @Override
    public void start() {
        running = true;
        runtime.setRunning(true);
    }

    @Override
    public void stop() {
        running = false;
        runtime.setRunning(false);
    }

    @Override
    public boolean isRunning() {
        return running;
    }

    /** This bean starts first and stops last, so that lookups continue while a graceful shutdown drains requests. */
    @Override
    public int getPhase() {
        return Integer.MIN_VALUE;
    }
}
