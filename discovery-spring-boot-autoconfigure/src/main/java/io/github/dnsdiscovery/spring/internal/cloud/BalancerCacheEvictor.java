package io.github.dnsdiscovery.spring.internal.cloud;

import io.github.dnsdiscovery.EndpointChange;
import org.springframework.beans.factory.ListableBeanFactory;
import org.springframework.cache.Cache;
import org.springframework.cloud.loadbalancer.cache.LoadBalancerCacheManager;
import org.springframework.cloud.loadbalancer.core.CachingServiceInstanceListSupplier;
import org.springframework.context.event.EventListener;
import org.springframework.core.Ordered;
import org.springframework.core.annotation.Order;

/** Without this, the balancer would keep a removed instance for 35 seconds. */
public final class BalancerCacheEvictor {

    private final ListableBeanFactory beans;

    public BalancerCacheEvictor(ListableBeanFactory beans) {
        this.beans = beans;
    }

    /** First, so that the application's own listeners already see the new instances. */
    @EventListener
    @Order(Ordered.HIGHEST_PRECEDENCE)
    public void evict(EndpointChange change) {
        // Looked up by type, since Spring Cloud hides it from injection.
        beans.getBeansOfType(LoadBalancerCacheManager.class).values().forEach(manager -> {
            Cache cache = manager.getCache(CachingServiceInstanceListSupplier.SERVICE_INSTANCE_CACHE_NAME);
            if (cache != null) {
                cache.evict(change.service());
            }
        });
    }
}
