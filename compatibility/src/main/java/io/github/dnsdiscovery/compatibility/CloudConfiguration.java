package io.github.dnsdiscovery.compatibility;

import org.springframework.boot.ApplicationRunner;
import org.springframework.cloud.client.loadbalancer.LoadBalanced;
import org.springframework.cloud.loadbalancer.core.RoundRobinLoadBalancer;
import org.springframework.cloud.loadbalancer.support.LoadBalancerClientFactory;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.web.client.RestClient;

/** Compiled only with Spring Cloud, whose balancer then carries the HTTP checks. */
@Configuration(proxyBeanMethods = false)
class CloudConfiguration {

    /** Gateway must keep Boot's own builder, or it would balance each call twice. */
    @Bean(defaultCandidate = false)
    @LoadBalanced
    RestClient.Builder balanced() {
        return RestClient.builder();
    }

    @Bean
    ApplicationRunner weightsAreHonoured(LoadBalancerClientFactory balancers) {
        return args -> Checks.require(
                !(balancers.getInstance("api") instanceof RoundRobinLoadBalancer), "the balancer ignores weights");
    }
}
