package io.github.dnsdiscovery.spring.internal.http;

import io.github.dnsdiscovery.spring.http.DiscoveryInterceptor;
import java.lang.reflect.Method;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.config.BeanPostProcessor;
import org.springframework.http.client.ClientHttpRequestFactory;
import org.springframework.http.client.ClientHttpRequestInitializer;
import org.springframework.util.ReflectionUtils;
import org.springframework.web.client.RestClient;

/**
 * Wraps the request factory of Boot's {@code RestClient.Builder} in a {@link RoutingRequestFactory}. An application may
 * set its own factory at any time, so the builder bean becomes a {@link BuilderProxy} that wraps the final one.
 */
final class RestClientBeanPostProcessor implements BeanPostProcessor {
    static final String BUILDER = "org.springframework.web.client.DefaultRestClientBuilder";

    /**
     * Spring's builder has no getter for its factory. This private method returns the one that was set, or else the
     * default.
     */
    static final String FACTORY_METHOD = "initRequestFactory";

    private static final BuilderProxy<RestClient.Builder> BUILDER_PROXY = new BuilderProxy<>(
            RestClient.Builder.class,
            RestClient.class,
            RestClient.Builder::clone,
            RestClientBeanPostProcessor::addRouting);

    private final BeanInspector inspector;

    RestClientBeanPostProcessor(BeanInspector inspector) {
        this.inspector = inspector;
    }

    /** Marks and routes a builder. One whose factory cannot be read gets a {@link DiscoveryInterceptor} instead. */
    static void customize(RestClient.Builder builder, RoutingMarker marker) {
        if (markerOf(builder) != null) {
            return;
        }
        if (factoryOf(builder) != null) {
            addRouting(builder.requestInitializer(marker));
        } else {
            builder.requestInterceptor(new DiscoveryInterceptor(marker.matcher().services()));
        }
    }

    @Override
    public Object postProcessAfterInitialization(Object bean, String name) {
        if (bean instanceof RestClient.Builder builder && factoryMethod(builder) != null) {
            if (inspector.isLoadBalanced(name)) {
                customize(builder, inspector.beans().getBean(RoutingMarker.class));
            }
            return markerOf(builder) == null ? bean : BUILDER_PROXY.wrap(builder);
        }
        // Boot configured this client's builder, but the builder was not a bean and so had no proxy. The client is
        // built again in case its factory was set last.
        if (bean instanceof RestClient client
                && bean.getClass().getSimpleName().equals("DefaultRestClient")
                && markerOf(client.mutate()) != null) {
            return ((RestClient.Builder) BUILDER_PROXY.wrap(client.mutate())).build();
        }
        return bean;
    }

    /** Wraps the current request factory of a builder that has the {@link RoutingMarker}. */
    static void addRouting(RestClient.Builder builder) {
        RoutingMarker marker = markerOf(builder);
        if (marker == null) {
            return;
        }
        ClientHttpRequestFactory factory = factoryOf(builder);
        if (factory != null) {
            builder.requestFactory(RoutingRequestFactory.wrap(factory, marker.matcher()));
        }
    }

    private static @Nullable RoutingMarker markerOf(RestClient.Builder builder) {
        List<ClientHttpRequestInitializer> initializers = new ArrayList<>();
        builder.clone().requestInitializers(initializers::addAll);
        return RoutingMarker.findIn(initializers);
    }

    private static @Nullable Method factoryMethod(RestClient.Builder builder) {
        if (!builder.getClass().getName().equals(BUILDER)) {
            return null;
        }
        Method method = ReflectionUtils.findMethod(builder.getClass(), FACTORY_METHOD);
        return method != null && method.trySetAccessible() ? method : null;
    }

    private static @Nullable ClientHttpRequestFactory factoryOf(RestClient.Builder builder) {
        Method method = factoryMethod(builder);
        return method == null ? null : (ClientHttpRequestFactory) ReflectionUtils.invokeMethod(method, builder);
    }
}
