package io.github.dnsdiscovery.spring.internal.http;

import java.util.List;
import java.util.function.Predicate;
import org.springframework.beans.factory.config.BeanPostProcessor;
import org.springframework.http.client.ClientHttpRequestInterceptor;
import org.springframework.web.client.RestTemplate;

/** Puts the routing beneath the request factory of a template from Boot's builder, also of a bean that sets its own. */
final class RestTemplateBeanPostProcessor implements BeanPostProcessor {
    private final BeanInspector surroundings;

    RestTemplateBeanPostProcessor(BeanInspector surroundings) {
        this.surroundings = surroundings;
    }

    static void customize(RestTemplate template, RoutingMarker mark) {
        template.getClientHttpRequestInitializers().add(mark);
        route(template, mark);
    }

    @Override
    public Object postProcessAfterInitialization(Object bean, String name) {
        if (bean instanceof RestTemplate template) {
            RoutingMarker.among(template.getClientHttpRequestInitializers())
                    .ifPresentOrElse(mark -> route(template, mark), () -> {
                        if (surroundings.isLoadBalanced(name)) {
                            customize(template, surroundings.beans().getBean(RoutingMarker.class));
                        }
                    });
        }
        return bean;
    }

    private static void route(RestTemplate template, RoutingMarker mark) {
        // With interceptors, the getter gives the factory that runs them.
        List<ClientHttpRequestInterceptor> interceptors = List.copyOf(template.getInterceptors());
        template.getInterceptors().clear();
        template.setRequestFactory(
                RoutingRequestFactory.ofSameClassOver(template.getRequestFactory(), mark.inPlaceOf(interceptors)));
        interceptors.stream()
                .filter(Predicate.not(mark.interceptor()::equals))
                .forEach(template.getInterceptors()::add);
    }
}
