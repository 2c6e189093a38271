package io.github.dnsdiscovery.spring.internal.cloud;

import io.github.dnsdiscovery.spring.DiscoveredServices;
import io.github.dnsdiscovery.spring.internal.http.call.ServiceMatcher;
import io.github.dnsdiscovery.spring.internal.routing.ServiceHosts;
import org.springframework.beans.factory.config.BeanPostProcessor;
import org.springframework.cloud.loadbalancer.core.RoundRobinLoadBalancer;
import org.springframework.cloud.loadbalancer.core.ServiceInstanceListSupplier;
import org.springframework.cloud.loadbalancer.support.LoadBalancerClientFactory;
import org.springframework.context.ApplicationContext;
import org.springframework.core.env.Environment;
import org.springframework.util.function.SingletonSupplier;

/**
 * Replaces Spring Cloud's default round robin, which ignores weights, by a {@link WeightedLoadBalancer} for discovered
 * services. It is registered in the child context of each load balancer. An application's own load balancer, and Spring
 * Cloud's {@code weighted} configuration, are left in place.
 */
public final class LoadBalancerBeanPostProcessor implements BeanPostProcessor {

    private static final String DEFAULT_BALANCER = "reactorServiceInstanceLoadBalancer";

    private final ApplicationContext context;

    public LoadBalancerBeanPostProcessor(ApplicationContext context) {
        this.context = context;
    }

    @Override
    public Object postProcessAfterInitialization(Object bean, String name) {
        if (!name.equals(DEFAULT_BALANCER) || !(bean instanceof RoundRobinLoadBalancer)) {
            return bean;
        }
        Environment environment = context.getEnvironment();
        String client = String.valueOf(LoadBalancerClientFactory.getName(environment));
        String configurations = environment.getProperty(
                "spring.cloud.loadbalancer.clients." + client + ".configurations",
                environment.getProperty("spring.cloud.loadbalancer.configurations", ""));
        boolean discovered = ServiceHosts.nameIn(client) != null
                || ServiceMatcher.ofServiceId(client, context.getBean(DiscoveredServices.class)) != null;
        if (!discovered || configurations.equals("weighted")) {
            return bean;
        }
        return new WeightedLoadBalancer(
                SingletonSupplier.of(() -> context.getBean(ServiceInstanceListSupplier.class))::obtain);
    }
}
