package io.github.dnsdiscovery.spring.internal.cloud;

import io.github.dnsdiscovery.spring.internal.http.call.PreselectedAttempts;
import org.jspecify.annotations.Nullable;
import org.springframework.cloud.client.ServiceInstance;
import org.springframework.cloud.client.loadbalancer.CompletionContext;
import org.springframework.cloud.client.loadbalancer.LoadBalancerLifecycle;
import org.springframework.cloud.client.loadbalancer.Request;
import org.springframework.cloud.client.loadbalancer.RequestDataContext;
import org.springframework.cloud.client.loadbalancer.Response;
import org.springframework.cloud.gateway.server.mvc.filter.HttpHeadersFilter.RequestHttpHeadersFilter;
import org.springframework.http.HttpHeaders;
import org.springframework.web.servlet.function.ServerRequest;
import org.springframework.web.servlet.function.ServerResponse;

/**
 * Routes the {@code lb://} requests of the servlet Gateway, which wraps the load balancer's instance and uses only its
 * host and port. The attempt is offered to the request factory from a header filter, because that is Gateway's last
 * hook before each request and runs on the same thread.
 */
final class ServletGatewayRouting
        implements LoadBalancerLifecycle<Object, Object, ServiceInstance>, RequestHttpHeadersFilter {
    private final ReportingLifecycle lifecycle;

    ServletGatewayRouting(ReportingLifecycle lifecycle) {
        this.lifecycle = lifecycle;
    }

    private static @Nullable DiscoveredInstance discoveredInstanceOf(@Nullable Response<ServiceInstance> chosen) {
        ServiceInstance server = chosen == null ? null : chosen.getServer();
        if (server == null
                || !server.getClass().getName().startsWith("org.springframework.cloud.gateway.server.mvc.")) {
            return null;
        }
        return DiscoveredInstance.unwrap(server);
    }

    @Override
    public void onStart(Request<Object> request) {}

    @Override
    public void onStartRequest(Request<Object> request, Response<ServiceInstance> chosen) {
        DiscoveredInstance instance = discoveredInstanceOf(chosen);
        if (instance != null && request.getContext() instanceof RequestDataContext context) {
            PreselectedAttempts.Offer offer =
                    uri -> instance.getHost().equals(uri.getHost()) && instance.getPort() == uri.getPort()
                            ? instance.newAttempt(uri)
                            : null;
            context.getClientRequest().getAttributes().put(PreselectedAttempts.ATTRIBUTE, offer);
        }
    }

    @Override
    public HttpHeaders apply(HttpHeaders headers, ServerRequest request) {
        if (request.attributes().get(PreselectedAttempts.ATTRIBUTE) instanceof PreselectedAttempts.Offer offer) {
            PreselectedAttempts.offer(offer);
        }
        return headers;
    }

    @Override
    public void onComplete(CompletionContext<Object, ServiceInstance, Object> completion) {
        DiscoveredInstance instance = discoveredInstanceOf(completion.getLoadBalancerResponse());
        if (instance != null) {
            lifecycle.report(
                    instance,
                    completion.getThrowable(),
                    completion.getClientResponse() instanceof ServerResponse response ? response.statusCode() : null);
        }
    }
}
