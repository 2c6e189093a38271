package io.github.dnsdiscovery.benchmarks;

import com.sun.management.UnixOperatingSystemMXBean;
import java.lang.management.ManagementFactory;
import java.util.concurrent.Executors;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;

/** Samples every 10 ms how many more descriptors are open than at its start. */
final class SocketGauge {

    private final UnixOperatingSystemMXBean system =
            (UnixOperatingSystemMXBean) ManagementFactory.getOperatingSystemMXBean();
    private final long before = system.getOpenFileDescriptorCount();
    private final AtomicLong peak = new AtomicLong();

    SocketGauge() {
        var unused = Executors.newSingleThreadScheduledExecutor()
                .scheduleWithFixedDelay(
                        () -> peak.accumulateAndGet(system.getOpenFileDescriptorCount() - before, Math::max),
                        0,
                        10,
                        TimeUnit.MILLISECONDS);
    }

    double peak() {
        return (double) peak.get();
    }
}
