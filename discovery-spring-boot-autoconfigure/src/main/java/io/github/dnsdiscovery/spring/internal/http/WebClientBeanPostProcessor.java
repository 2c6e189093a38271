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

/**
 * Adds the {@link RoutingFilter} and the {@link DialingConnector} to Boot's {@code WebClient.Builder}. An application
 * may add filters or set a connector at any time, so the builder bean becomes a {@link BuilderProxy} that puts both in
 * place again before each {@code build()}.
 */
final class WebClientBeanPostProcessor implements BeanPostProcessor {
    private final BeanInspector inspector;
    private final BuilderProxy<WebClient.Builder> builderProxy =
            new BuilderProxy<>(WebClient.Builder.class, WebClient.class, WebClient.Builder::clone, this::addRouting);

    WebClientBeanPostProcessor(BeanInspector inspector) {
        this.inspector = inspector;
    }

    void customize(WebClient.Builder builder, DiscoveredServices services) {
        addRouting(builder.filter(new RoutingFilter(new ServiceMatcher(services, false))));
    }

    /**
     * Moves the routing filter to the end, so that the application's filters run once and not for each attempt, and
     * wraps the connector.
     */
    void addRouting(WebClient.Builder builder) {
        builder.filters(filters -> filters.sort(Comparator.comparing(RoutingFilter.class::isInstance)));
        ClientHttpConnector connector = connectorOf(builder);
        if (connector != null) {
            builder.clientConnector(DialingConnector.wrap(connector));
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
            if (!inspector.isLoadBalanced(name)) {
                return bean;
            }
            if (connectorOf(builder) == null && ClassUtils.isPresent("reactor.netty.http.client.HttpClient", null)) {
                // The builder would choose this connector by itself, but only inside build(), where it could not be
                // wrapped.
                builder.clientConnector(new ReactorClientHttpConnector());
            }
            customize(builder, inspector.beans().getBean(DiscoveredServices.class));
        }
        return builderProxy.wrap(bean);
    }
}
