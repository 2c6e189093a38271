package io.github.dnsdiscovery.benchmarks;

import io.github.dnsdiscovery.benchmarks.peers.Peer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.DoubleSupplier;
import java.util.stream.DoubleStream;

/** One kind of work for one peer: {@code Workload PEER WORK SERVER...}. No name is asked twice, so no cache helps. */
final class Workload {

    private static final int GIVE_UP_SECONDS = 30;

    private final Peer peer;
    private final AtomicInteger names = new AtomicInteger();
    private final AtomicInteger failures = new AtomicInteger();

    private Workload(Peer peer) {
        this.peer = peer;
    }

    public static void main(String[] args) throws Exception {
        List<String> servers = Arrays.asList(args).subList(2, args.length);
        long start = System.nanoTime();
        Workload work = new Workload(Peer.named(args[0], servers));
        work.one("near");
        double first = millisSince(start);
        switch (args[1]) {
            case "silent" ->
                Fork.report(
                        first,
                        Fork.median(List.of(work.one("near"), work.one("near"), work.one("near"))),
                        work.failures.get());
            default -> work.warm(args[1]);
        }
    }

    private void warm(String kind) throws Exception {
        // A peer may use up all file descriptors, and no class can be loaded after that.
        Fork.median(List.of(medianOf(1, () -> 0)));
        // On two cores the compiler needs this long to settle.
        serialRate(kind.equals("lossy") ? 3 : 12);
        failures.set(0);
        switch (kind) {
            case "far" ->
                Fork.report(medianOf(31, () -> one("far")), medianOf(21, () -> atOnce(50, "far")), failures.get());
            case "lossy" -> Fork.report(lossyP99(), failures.get());
            case "serial" -> Fork.report(medianOf(5, () -> serialRate(1)), failures.get());
            default -> {
                atOnce(10_000, "near");
                failures.set(0);
                SocketGauge sockets = new SocketGauge();
                Fork.report(medianOf(3, () -> atOnce(10_000, "near")), sockets.peak(), failures.get() / 3.0);
            }
        }
    }

    private double one(String network) {
        long start = System.nanoTime();
        await(start(network), GIVE_UP_SECONDS * 1000L);
        return millisSince(start);
    }

    private CompletableFuture<Integer> start(String network) {
        try {
            return peer.lookUp(network + names.incrementAndGet() + ".bench.test");
        } catch (Exception e) {
            return CompletableFuture.failedFuture(e);
        }
    }

    private void await(Future<Integer> lookup, long millis) {
        try {
            failures.addAndGet(lookup.get(millis, TimeUnit.MILLISECONDS) == Servers.HOSTS ? 0 : 1);
        } catch (ExecutionException | TimeoutException | InterruptedException e) {
            failures.incrementAndGet();
        }
    }

    private double atOnce(int count, String network) {
        ExecutorService pool = Executors.newFixedThreadPool(Math.max(1, peer.threads()));
        long start = System.nanoTime();
        List<Future<Integer>> lookups = new ArrayList<>();
        for (int i = 0; i < count; i++) {
            lookups.add(
                    peer.threads() == 0
                            ? start(network)
                            : pool.submit(() -> start(network).join()));
        }
        for (Future<Integer> lookup : lookups) {
            await(lookup, GIVE_UP_SECONDS * 1000L - (long) millisSince(start));
        }
        double millis = millisSince(start);
        pool.shutdownNow();
        return millis;
    }

    /** Twenty-five callers, or the slower libraries would take many minutes. */
    private double lossyP99() throws Exception {
        ExecutorService callers = Executors.newFixedThreadPool(25);
        List<Double> millis = new ArrayList<>();
        for (Future<Double> lookup :
                callers.invokeAll(Collections.<Callable<Double>>nCopies(500, () -> one("lossy")))) {
            millis.add(lookup.get());
        }
        Collections.sort(millis);
        return millis.get(494);
    }

    private double serialRate(int seconds) {
        long start = System.nanoTime();
        int done = 0;
        for (; millisSince(start) < seconds * 1000.0; done++) {
            one("near");
        }
        return done * 1000 / millisSince(start);
    }

    private static double medianOf(int runs, DoubleSupplier measure) {
        return Fork.median(DoubleStream.generate(measure).limit(runs).boxed().toList());
    }

    private static double millisSince(long nanos) {
        return (System.nanoTime() - nanos) / 1e6;
    }
}
