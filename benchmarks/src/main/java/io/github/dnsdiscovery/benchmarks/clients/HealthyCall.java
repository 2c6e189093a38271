package io.github.dnsdiscovery.benchmarks.clients;

import io.github.dnsdiscovery.benchmarks.Fork;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.stream.DoubleStream;
import java.util.stream.Stream;
import org.springframework.context.ApplicationContext;

/** Gives the median microseconds of a direct call, one through our routing, and one through Spring Cloud's balancer. They take turns. */
public final class HealthyCall {
    private static final int WARM_UP_ROUNDS = 20_000;
    private static final int ROUNDS = 15_000;

    private HealthyCall() {}

    public static void main(String[] args) throws IOException {
        List<Backend> backends = List.of(new Backend(), new Backend(), new Backend());
        ApplicationContext context = HttpClients.start(backends, false);
        List<Runnable> calls =
                List.of(HttpClients.direct(backends), HttpClients.ours(context), HttpClients.balancer(context));
        double[][] micros = new double[calls.size()][ROUNDS];
        List<Integer> order = new ArrayList<>(List.of(0, 1, 2));
        for (int round = -WARM_UP_ROUNDS; round < ROUNDS; round++) {
            Collections.shuffle(order);
            for (int peer : order) {
                long start = System.nanoTime();
                calls.get(peer).run();
                micros[peer][Math.max(0, round)] = (System.nanoTime() - start) / 1e3;
            }
        }
        Fork.report(Stream.of(micros)
                .mapToDouble(times -> Fork.median(DoubleStream.of(times).boxed().toList()))
                .toArray());
    }
}
