package io.github.dnsdiscovery.spring.internal.cloud;

import io.github.dnsdiscovery.Route;
import io.github.dnsdiscovery.internal.spi.Causes;
import io.github.dnsdiscovery.internal.spi.ClientRoute;
import io.github.dnsdiscovery.spring.internal.http.call.HttpCall;
import io.github.dnsdiscovery.spring.internal.http.call.HttpFailures;
import org.jspecify.annotations.Nullable;
import org.springframework.cloud.client.ServiceInstance;
import org.springframework.cloud.client.loadbalancer.CompletionContext;
import org.springframework.cloud.client.loadbalancer.LoadBalancerLifecycle;
import org.springframework.cloud.client.loadbalancer.Request;
import org.springframework.cloud.client.loadbalancer.Response;
import org.springframework.cloud.client.loadbalancer.ResponseData;
import org.springframework.http.HttpStatusCode;

/** Reports how each call ended. An instance that took no connection is ejected in time for the balancer's own retry. */
final class ReportingLifecycle implements LoadBalancerLifecycle<Object, Object, ServiceInstance> {
    private final LoadBalancerCacheEvictor caches;

    ReportingLifecycle(LoadBalancerCacheEvictor caches) {
        this.caches = caches;
    }

    @Override
    public void onStart(Request<Object> request) {}

    @Override
    public void onStartRequest(Request<Object> request, Response<ServiceInstance> chosen) {}

    @Override
    public void onComplete(CompletionContext<Object, ServiceInstance, Object> completion) {
        Response<ServiceInstance> chosen = completion.getLoadBalancerResponse();
        if (chosen != null && chosen.getServer() instanceof DiscoveredInstance ours) {
            report(
                    ours,
                    completion.getThrowable(),
                    completion.getClientResponse() instanceof ResponseData response ? response.getHttpStatus() : null);
        }
    }

    void report(DiscoveredInstance ours, @Nullable Throwable failure, @Nullable HttpStatusCode status) {
        if (failure != null && HttpFailures.isOfTheBody(failure)) {
            return;
        }
        Route route = ours.routeInUse();
        if (failure != null && Causes.isConnectFailure(failure)) {
            route.connectFailed(failure);
        } else if (failure != null && HttpFailures.isOfTheNetwork(failure)) {
            HttpCall.reportNoReply(route);
        } else if (status != null) {
            HttpCall.reportStatus(route, status.value());
        }
        if (failure != null || !ClientRoute.of(route).isSelected()) {
            caches.evict.accept(String.valueOf(ours.getServiceId()));
        }
    }
}
