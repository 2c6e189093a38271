package io.github.dnsdiscovery.spring.internal.http;

import io.github.dnsdiscovery.spring.DiscoveredServices;
import io.github.dnsdiscovery.spring.internal.routing.HttpRouter;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import org.springframework.beans.factory.config.BeanPostProcessor;
import org.springframework.web.reactive.function.client.ExchangeFilterFunction;
import org.springframework.web.reactive.function.client.WebClient;

/** Keeps the routing filter last in Boot's {@code WebClient.Builder}, so that the application's filters run once. */
final class WebClientRouting implements BeanPostProcessor {
    private static final LastStep<WebClient.Builder> BEFORE_BUILD = new LastStep<>(
            WebClient.Builder.class,
            WebClient.class,
            WebClient.Builder::clone,
            builder -> builder.filters(filters -> filters.sort(Comparator.comparing(RoutingFilter.class::isInstance))));

    static void customize(WebClient.Builder builder, DiscoveredServices services) {
        builder.filter(new RoutingFilter(new HttpRouter(services, false)));
    }

    @Override
    public Object postProcessAfterInitialization(Object bean, String name) {
        List<ExchangeFilterFunction> filters = new ArrayList<>();
        if (bean instanceof WebClient.Builder builder
                && bean.getClass().getSimpleName().equals("DefaultWebClientBuilder")) {
            builder.clone().filters(filters::addAll);
        }
        return filters.stream().anyMatch(RoutingFilter.class::isInstance) ? BEFORE_BUILD.addTo(bean) : bean;
    }
}
