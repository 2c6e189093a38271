package io.github.dnsdiscovery.spring.internal.cloud;

import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.ThreadLocalRandom;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.springframework.cloud.client.ServiceInstance;
import org.springframework.cloud.client.loadbalancer.DefaultResponse;
import org.springframework.cloud.client.loadbalancer.EmptyResponse;
import org.springframework.cloud.client.loadbalancer.Request;
import org.springframework.cloud.client.loadbalancer.Response;
import org.springframework.cloud.loadbalancer.core.ReactorServiceInstanceLoadBalancer;
import org.springframework.cloud.loadbalancer.core.SelectedInstanceCallback;
import org.springframework.cloud.loadbalancer.core.ServiceInstanceListSupplier;
import reactor.core.publisher.Mono;

/** Draws by weight among the instances that the client's own suppliers let through. */
final class WeightedLoadBalancer implements ReactorServiceInstanceLoadBalancer {

    private final Supplier<ServiceInstanceListSupplier> suppliers;

    WeightedLoadBalancer(Supplier<ServiceInstanceListSupplier> suppliers) {
        this.suppliers = suppliers;
    }

    @Override
    @SuppressWarnings("rawtypes") // Spring Cloud declares it so.
    public Mono<Response<ServiceInstance>> choose(Request request) {
        ServiceInstanceListSupplier supplier = suppliers.get();
        return supplier.get(request).next().map(instances -> {
            ServiceInstance chosen = draw(instances);
            if (chosen != null && supplier instanceof SelectedInstanceCallback callback) {
                callback.selectedServiceInstance(chosen);
            }
            return chosen == null ? new EmptyResponse() : new DefaultResponse(chosen);
        });
    }

    private static @Nullable ServiceInstance draw(List<ServiceInstance> instances) {
        ServiceInstance chosen = null;
        double total = 0;
        for (ServiceInstance instance : instances) {
            Map<String, String> metadata = Objects.requireNonNullElse(instance.getMetadata(), Map.of());
            double weight = weight(metadata.getOrDefault(DiscoveredInstance.WEIGHT, "1"));
            total += weight;
            chosen = ThreadLocalRandom.current().nextDouble(total) < weight ? instance : chosen;
        }
        return chosen;
    }

    /** Beside positive weights, a weight of 0 has "a very small chance" (RFC 2782). */
    private static double weight(String written) {
        return written.matches("\\d{1,10}") ? Math.max(0.01, Double.parseDouble(written)) : 0.01;
    }
}
