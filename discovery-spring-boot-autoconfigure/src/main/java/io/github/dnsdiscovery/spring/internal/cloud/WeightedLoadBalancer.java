package io.github.dnsdiscovery.spring.internal.cloud;

import io.github.dnsdiscovery.internal.spi.WeightedChoice;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.ThreadLocalRandom;
import java.util.function.Supplier;
import java.util.regex.Pattern;
import org.springframework.cloud.client.ServiceInstance;
import org.springframework.cloud.client.loadbalancer.DefaultResponse;
import org.springframework.cloud.client.loadbalancer.EmptyResponse;
import org.springframework.cloud.client.loadbalancer.Request;
import org.springframework.cloud.client.loadbalancer.Response;
import org.springframework.cloud.loadbalancer.core.ReactorServiceInstanceLoadBalancer;
import org.springframework.cloud.loadbalancer.core.SelectedInstanceCallback;
import org.springframework.cloud.loadbalancer.core.ServiceInstanceListSupplier;
import reactor.core.publisher.Mono;

/** Chooses an instance at random by its weight, among those that the load balancer's list supplier returns. */
final class WeightedLoadBalancer implements ReactorServiceInstanceLoadBalancer {

    private static final Pattern VALID_WEIGHT = Pattern.compile("\\d{1,10}");

    private final Supplier<ServiceInstanceListSupplier> suppliers;

    WeightedLoadBalancer(Supplier<ServiceInstanceListSupplier> suppliers) {
        this.suppliers = suppliers;
    }

    @Override
    @SuppressWarnings("rawtypes") // Spring Cloud declares it so.
    public Mono<Response<ServiceInstance>> choose(Request request) {
        ServiceInstanceListSupplier supplier = suppliers.get();
        return supplier.get(request).next().map(instances -> {
            if (instances.isEmpty()) {
                return new EmptyResponse();
            }
            ServiceInstance chosen = new WeightedChoice<>(instances, WeightedLoadBalancer::weightOf)
                    .pick(ThreadLocalRandom.current().nextLong());
            if (supplier instanceof SelectedInstanceCallback callback) {
                callback.selectedServiceInstance(chosen);
            }
            return new DefaultResponse(chosen);
        });
    }

    /** The list may hold instances from other sources. A missing weight counts as 1, and a malformed one as 0. */
    private static double weightOf(ServiceInstance instance) {
        Map<String, String> metadata = Objects.requireNonNullElse(instance.getMetadata(), Map.of());
        String weight = metadata.getOrDefault(DiscoveredInstance.WEIGHT, "1");
        return WeightedChoice.effectiveWeight(VALID_WEIGHT.matcher(weight).matches() ? Long.parseLong(weight) : 0);
    }
}
