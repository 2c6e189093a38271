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
 * Serves the servlet Gateway's {@code lb://}, which wraps the balancer's instance and keeps only its host and port. Of
 * Gateway's hooks, a filter of headers is the last before each try, and runs on that try's thread.
 */
final class ServletGatewayRouting
        implements LoadBalancerLifecycle<Object, Object, ServiceInstance>, RequestHttpHeadersFilter {
    private final ReportingLifecycle reports;

    ServletGatewayRouting(ReportingLifecycle reports) {
        this.reports = reports;
    }

    private static @Nullable DiscoveredInstance wrapped(@Nullable Response<ServiceInstance> chosen) {
        ServiceInstance server = chosen == null ? null : chosen.getServer();
        return server != null && server.getClass().getName().startsWith("org.springframework.cloud.gateway.server.mvc.")
                ? DiscoveredInstance.behind(server)
                : null;
    }

    @Override
    public void onStart(Request<Object> request) {}

    @Override
    public void onStartRequest(Request<Object> request, Response<ServiceInstance> chosen) {
        DiscoveredInstance ours = wrapped(chosen);
        if (ours != null && request.getContext() instanceof RequestDataContext context) {
            PreselectedAttempts.Offer offer =
                    uri -> ours.getHost().equals(uri.getHost()) && ours.getPort() == uri.getPort()
                            ? ours.attemptAt(uri)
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
        DiscoveredInstance ours = wrapped(completion.getLoadBalancerResponse());
        if (ours != null) {
            reports.report(
                    ours,
                    completion.getThrowable(),
                    completion.getClientResponse() instanceof ServerResponse response ? response.statusCode() : null);
        }
    }
}
