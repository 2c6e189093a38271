package io.github.dnsdiscovery.benchmarks;

import io.github.dnsdiscovery.DiscoveredService;
import io.github.dnsdiscovery.Discovery;
import io.github.dnsdiscovery.DnsSettings;
import io.github.dnsdiscovery.ServiceSpec;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.lang.management.MemoryMXBean;
import java.lang.management.ThreadMXBean;
import java.util.ArrayList;
import java.util.List;

/** The threads and heap of many watched services: {@code Footprint SERVER COUNT}. */
final class Footprint {

    private Footprint() {}

    public static void main(String[] args) throws IOException {
        int count = Integer.parseInt(args[1]);
        ThreadMXBean threads = ManagementFactory.getThreadMXBean();
        int threadsBefore = threads.getThreadCount();
        Discovery discovery = Discovery.builder()
                .dns(DnsSettings.defaults().withServers(List.of(args[0])))
                .build();
        watch(discovery, "warm", 10);
        long heapBefore = usedHeap();
        // The thread that preloads classes has ended by now.
        threads.resetPeakThreadCount();
        List<DiscoveredService> services = watch(discovery, "near", count);
        double each = (usedHeap() - heapBefore) / (double) services.size();
        Fork.report(threads.getPeakThreadCount() - threadsBefore, each);
    }

    private static List<DiscoveredService> watch(Discovery discovery, String prefix, int count) {
        List<DiscoveredService> services = new ArrayList<>(count);
        // One at a time, so that no lookup times out in a queue on a slow machine.
        for (int i = 0; i < count; i++) {
            String name = prefix + i;
            DiscoveredService service =
                    discovery.watch(ServiceSpec.of(name, "mongodb+srv://app:password@" + name + ".bench.test/orders"));
            service.ready().join();
            services.add(service);
        }
        return services;
    }

    private static long usedHeap() {
        MemoryMXBean memory = ManagementFactory.getMemoryMXBean();
        memory.gc();
        memory.gc();
        return memory.getHeapMemoryUsage().getUsed();
    }
}
