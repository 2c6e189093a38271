package io.github.dnsdiscovery.benchmarks.clients;

import io.github.dnsdiscovery.benchmarks.Fork;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.atomic.LongAdder;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.Stream;

/** Callers under load while one of three backends is silent: {@code SilentBackend PEER connect|hang}. Gives the seconds lost, and the failures. */
public final class SilentBackend {
    static final Duration CONNECT_TIMEOUT = Duration.ofSeconds(1);
    static final Duration READ_TIMEOUT = Duration.ofSeconds(2);

    /** Armeria's default. Spring Cloud's is 25 s. */
    static final Duration CHECK_INTERVAL = Duration.ofSeconds(3);

    private static final int CALLERS = 8;
    private static final Duration WARM_UP = Duration.ofSeconds(6);
    private static final Duration SILENCE = Duration.ofSeconds(30);
    private static final Duration PAUSE = Duration.ofMillis(10);

    /** A healthy call is far quicker, and one that met the silence far slower. */
    private static final long SLOW_NANOS = Duration.ofMillis(250).toNanos();

    private final LongAdder lostNanos = new LongAdder();
    private final LongAdder failures = new LongAdder();
    private volatile boolean over;

    private SilentBackend() {}

    public static void main(String[] args) throws Exception {
        List<Backend> backends = List.of(new Backend(), new Backend(), new Backend());
        Runnable call = switch (args[0]) {
            case "ours" -> HttpClients.ours(HttpClients.start(backends, false));
            case "armeria" -> ArmeriaClient.of(backends);
            default -> HttpClients.balancer(HttpClients.start(backends, args[0].equals("checked")));
        };
        call.run();
        new SilentBackend().measure(call, backends.get(0), args[1].equals("hang"));
    }

    private void measure(Runnable call, Backend victim, boolean hang) throws Exception {
        List<Thread> callers = Stream.generate(() -> new Thread(() -> keepCalling(call)))
                .limit(CALLERS)
                .toList();
        callers.forEach(Thread::start);
        Thread.sleep(WARM_UP.toMillis());
        lostNanos.reset();
        victim.goSilent(hang);
        Thread.sleep(SILENCE.toMillis());
        over = true;
        for (Thread caller : callers) {
            caller.join();
        }
        Fork.report(lostNanos.sum() / 1e9, failures.doubleValue());
    }

    private void keepCalling(Runnable call) {
        while (!over) {
            long start = System.nanoTime();
            try {
                call.run();
            } catch (RuntimeException e) {
                failures.increment();
            }
            long took = System.nanoTime() - start;
            lostNanos.add(took > SLOW_NANOS ? took : 0);
            LockSupport.parkNanos(PAUSE.toNanos());
        }
    }
}
