package io.github.dnsdiscovery.spring.internal.http;

import io.github.dnsdiscovery.spring.DiscoveredServices;
import io.github.dnsdiscovery.spring.internal.http.call.ServiceMatcher;
import io.github.dnsdiscovery.spring.internal.http.dial.DialingConnector;
import io.github.dnsdiscovery.spring.internal.reflection.PrivateFields;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.config.BeanPostProcessor;
import org.springframework.http.client.reactive.ClientHttpConnector;
import org.springframework.http.client.reactive.ReactorClientHttpConnector;
import org.springframework.util.ClassUtils;
import org.springframework.web.reactive.function.client.ExchangeFilterFunction;
import org.springframework.web.reactive.function.client.WebClient;

/** Keeps the routing filter last in Boot's {@code WebClient.Builder}, so that the application's filters run once, and has its connector dial. */
final class WebClientBeanPostProcessor implements BeanPostProcessor {
    private final BeanInspector surroundings;
    private final BuilderProxy<WebClient.Builder> beforeBuild =
            new BuilderProxy<>(WebClient.Builder.class, WebClient.class, WebClient.Builder::clone, this::route);

    WebClientBeanPostProcessor(BeanInspector surroundings) {
        this.surroundings = surroundings;
    }

    void customize(WebClient.Builder builder, DiscoveredServices services) {
        route(builder.filter(new RoutingFilter(new ServiceMatcher(services, false))));
    }

    void route(WebClient.Builder builder) {
        builder.filters(filters -> filters.sort(Comparator.comparing(RoutingFilter.class::isInstance)));
        ClientHttpConnector connector = connectorOf(builder);
        if (connector != null) {
            builder.clientConnector(DialingConnector.over(connector));
        }
    }

    private static @Nullable ClientHttpConnector connectorOf(WebClient.Builder builder) {
        return PrivateFields.get(builder, "connector", ClientHttpConnector.class);
    }

    @Override
    public Object postProcessAfterInitialization(Object bean, String name) {
        if (!(bean instanceof WebClient.Builder builder
                && bean.getClass().getSimpleName().equals("DefaultWebClientBuilder"))) {
            return bean;
        }
        List<ExchangeFilterFunction> filters = new ArrayList<>();
        builder.clone().filters(filters::addAll);
        if (filters.stream().noneMatch(RoutingFilter.class::isInstance)) {
            if (!surroundings.isLoadBalanced(name)) {
                return bean;
            }
            if (connectorOf(builder) == null && ClassUtils.isPresent("reactor.netty.http.client.HttpClient", null)) {
                // The builder's own default.
                builder.clientConnector(new ReactorClientHttpConnector());
            }
            customize(builder, surroundings.beans().getBean(DiscoveredServices.class));
        }
        return beforeBuild.addTo(bean);
    }
}
