package io.github.dnsdiscovery.spring.internal.cloud;

import static java.util.Objects.requireNonNull;

import io.github.dnsdiscovery.internal.spi.ClientRoute;
import io.github.dnsdiscovery.spring.internal.http.call.FailureKind;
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

/**
 * Reports the result of each load-balanced call to its route. An instance that accepted no connection is ejected and
 * evicted from the cache at once, so that the load balancer's own retry goes to another.
 */
final class ReportingLifecycle implements LoadBalancerLifecycle<Object, Object, ServiceInstance> {
    private final LoadBalancerCacheEvictor evictor;

    ReportingLifecycle(LoadBalancerCacheEvictor evictor) {
        this.evictor = evictor;
    }

    @Override
    public void onStart(Request<Object> request) {}

    @Override
    public void onStartRequest(Request<Object> request, Response<ServiceInstance> chosen) {}

    @Override
    public void onComplete(CompletionContext<Object, ServiceInstance, Object> completion) {
        Response<ServiceInstance> chosen = completion.getLoadBalancerResponse();
        if (chosen != null && chosen.getServer() instanceof DiscoveredInstance instance) {
            report(
                    instance,
                    completion.getThrowable(),
                    completion.getClientResponse() instanceof ResponseData response ? response.getHttpStatus() : null);
        }
    }

    void report(DiscoveredInstance instance, @Nullable Throwable failure, @Nullable HttpStatusCode status) {
        FailureKind kind = failure == null ? null : HttpFailures.classify(failure);
        if (kind == FailureKind.REQUEST_BODY_FAILED) {
            return;
        }
        ClientRoute route = instance.routeOfLatestCall();
        if (kind == FailureKind.CONNECT_FAILED) {
            route.connectFailed(requireNonNull(failure));
        } else if (kind == FailureKind.NO_RESPONSE) {
            HttpCall.reportNoResponse(route);
        } else if (status != null) {
            HttpCall.reportStatus(route, status.value());
        }
        if (failure != null || !route.isSelected()) {
            evictor.evict(String.valueOf(instance.getServiceId()));
        }
    }
}
