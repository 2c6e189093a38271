package io.github.dnsdiscovery.spring.internal.cloud;

import io.github.dnsdiscovery.spring.internal.routing.ConnectFailures;
import org.springframework.cloud.client.ServiceInstance;
import org.springframework.cloud.client.loadbalancer.CompletionContext;
import org.springframework.cloud.client.loadbalancer.LoadBalancerLifecycle;
import org.springframework.cloud.client.loadbalancer.Request;
import org.springframework.cloud.client.loadbalancer.Response;

/** Ejects an instance that took no connection, in time for the balancer's own retry. */
final class EjectingLifecycle implements LoadBalancerLifecycle<Object, Object, ServiceInstance> {
    private final BalancerCaches caches;

    EjectingLifecycle(BalancerCaches caches) {
        this.caches = caches;
    }

    @Override
    public void onStart(Request<Object> request) {}

    @Override
    public void onStartRequest(Request<Object> request, Response<ServiceInstance> chosen) {}

    @Override
    public void onComplete(CompletionContext<Object, ServiceInstance, Object> completion) {
        Throwable failure = completion.getThrowable();
        Response<ServiceInstance> chosen = completion.getLoadBalancerResponse();
        if (failure != null
                && chosen != null
                && chosen.getServer() instanceof DiscoveredInstance ours
                && ConnectFailures.isConnectFailure(failure)) {
            ours.eject(failure);
            caches.evictOutdated();
        }
    }
}
