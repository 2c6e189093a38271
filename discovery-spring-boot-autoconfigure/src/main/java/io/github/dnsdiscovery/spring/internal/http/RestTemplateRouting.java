package io.github.dnsdiscovery.spring.internal.http;

import java.util.List;
import java.util.function.Predicate;
import org.springframework.beans.factory.config.BeanPostProcessor;
import org.springframework.http.client.ClientHttpRequestInterceptor;
import org.springframework.web.client.RestTemplate;

/** Puts the routing beneath the request factory of a template from Boot's builder, also of a bean that sets its own. */
final class RestTemplateRouting implements BeanPostProcessor {
    private final Surroundings surroundings;

    RestTemplateRouting(Surroundings surroundings) {
        this.surroundings = surroundings;
    }

    static void customize(RestTemplate template, RoutingMark mark) {
        template.getClientHttpRequestInitializers().add(mark);
        route(template, mark);
    }

    @Override
    public Object postProcessAfterInitialization(Object bean, String name) {
        if (bean instanceof RestTemplate template) {
            RoutingMark.among(template.getClientHttpRequestInitializers())
                    .ifPresentOrElse(mark -> route(template, mark), () -> {
                        if (surroundings.isLoadBalanced(name)) {
                            customize(template, surroundings.beans().getBean(RoutingMark.class));
                        }
                    });
        }
        return bean;
    }

    private static void route(RestTemplate template, RoutingMark mark) {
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
