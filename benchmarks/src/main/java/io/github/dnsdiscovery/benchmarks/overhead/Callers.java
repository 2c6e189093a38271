package io.github.dnsdiscovery.benchmarks.overhead;

import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Executor;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import org.springframework.core.task.VirtualThreadTaskExecutor;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/** How many calls are under way at once, and on what kind of thread. */
enum Callers {
    ONE_THREAD(1, "1 thread"),
    THREADS(Callers.MANY, Callers.MANY + " threads"),
    VIRTUAL_THREADS(Callers.MANY, Callers.MANY + " virtual threads"),
    ONE_SUBSCRIBER(1, "reactive, 1 at a time"),
    SUBSCRIBERS(Callers.MANY, "reactive, " + Callers.MANY + " at once");

    static final int MANY = 16;

    private static final ExecutorService POOL = Executors.newFixedThreadPool(MANY);

    final int count;
    final String label;

    Callers(int count, String label) {
        this.count = count;
        this.label = label;
    }

    Row.Batch repeat(Row.Call call) {
        Row.Batch oneCaller = calls -> {
            for (int i = 0; i < calls; i++) {
                call.run();
            }
        };
        if (count == 1) {
            return oneCaller;
        }
        Executor executor = this == VIRTUAL_THREADS ? new VirtualThreadTaskExecutor() : POOL;
        return calls -> {
            List<Future<Boolean>> callers = new ArrayList<>();
            for (int i = 0; i < count; i++) {
                FutureTask<Boolean> caller = new FutureTask<>(() -> {
                    oneCaller.run(calls);
                    return true;
                });
                callers.add(caller);
                executor.execute(caller);
            }
            for (Future<Boolean> caller : callers) {
                caller.get(1, TimeUnit.MINUTES);
            }
        };
    }

    Row.Batch resubscribe(Mono<?> call) {
        return calls -> Flux.range(0, calls * count).flatMap(i -> call, count).blockLast(Duration.ofMinutes(1));
    }
}
