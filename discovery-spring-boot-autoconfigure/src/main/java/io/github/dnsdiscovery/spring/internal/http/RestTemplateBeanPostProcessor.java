package io.github.dnsdiscovery.spring.internal.http;

import java.util.List;
import org.springframework.beans.factory.config.BeanPostProcessor;
import org.springframework.http.client.ClientHttpRequestInterceptor;
import org.springframework.web.client.RestTemplate;

/**
 * Wraps the request factory of a {@code RestTemplate} from Boot's builder in a {@link RoutingRequestFactory}. A
 * template that is a bean is checked again after its initialization, in case the application has replaced the factory.
 */
final class RestTemplateBeanPostProcessor implements BeanPostProcessor {
    private final BeanInspector inspector;

    RestTemplateBeanPostProcessor(BeanInspector inspector) {
        this.inspector = inspector;
    }

    static void customize(RestTemplate template, RoutingMarker marker) {
        template.getClientHttpRequestInitializers().add(marker);
        addRouting(template, marker);
    }

    @Override
    public Object postProcessAfterInitialization(Object bean, String name) {
        if (bean instanceof RestTemplate template) {
            RoutingMarker marker = RoutingMarker.findIn(template.getClientHttpRequestInitializers());
            if (marker != null) {
                addRouting(template, marker);
            } else if (inspector.isLoadBalanced(name)) {
                customize(template, inspector.beans().getBean(RoutingMarker.class));
            }
        }
        return bean;
    }

    private static void addRouting(RestTemplate template, RoutingMarker marker) {
        // While a template has interceptors, getRequestFactory() returns a wrapper that runs them. They are taken out
        // for a moment to reach the real factory.
        List<ClientHttpRequestInterceptor> interceptors = List.copyOf(template.getInterceptors());
        template.getInterceptors().clear();
        template.setRequestFactory(
                RoutingRequestFactory.wrapKeepingClass(template.getRequestFactory(), marker.matcher()));
        template.getInterceptors().addAll(interceptors);
    }
}
