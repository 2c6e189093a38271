package io.github.dnsdiscovery.spring.internal.http;

import java.lang.reflect.Method;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.config.BeanPostProcessor;
import org.springframework.http.client.ClientHttpRequestFactory;
import org.springframework.http.client.ClientHttpRequestInitializer;
import org.springframework.http.client.ClientHttpRequestInterceptor;
import org.springframework.util.ReflectionUtils;
import org.springframework.web.client.RestClient;

/** Puts the routing beneath the request factory of Boot's {@code RestClient.Builder}, whichever factory it ends up with. */
final class RestClientBeanPostProcessor implements BeanPostProcessor {
    static final String BUILDER = "org.springframework.web.client.DefaultRestClientBuilder";

    /** Spring's builder has no getter. This gives the factory that was set, or else the default. */
    static final String FACTORY_METHOD = "initRequestFactory";

    private static final BuilderProxy<RestClient.Builder> BEFORE_BUILD = new BuilderProxy<>(
            RestClient.Builder.class, RestClient.class, RestClient.Builder::clone, RestClientBeanPostProcessor::route);

    private final BeanInspector surroundings;

    RestClientBeanPostProcessor(BeanInspector surroundings) {
        this.surroundings = surroundings;
    }

    static void customize(RestClient.Builder builder, RoutingMarker mark) {
        if (markOf(builder) != null) {
            return;
        }
        if (factoryOf(builder) != null) {
            route(builder.requestInitializer(mark));
        } else {
            builder.requestInterceptor(mark.interceptor());
        }
    }

    @Override
    public Object postProcessAfterInitialization(Object bean, String name) {
        if (bean instanceof RestClient.Builder builder && factoryMethod(builder) != null) {
            if (surroundings.isLoadBalanced(name)) {
                customize(builder, surroundings.beans().getBean(RoutingMarker.class));
            }
            return markOf(builder) == null ? bean : BEFORE_BUILD.addTo(builder);
        }
        // One whose builder was configured by Boot, and was no bean.
        if (bean instanceof RestClient client
                && bean.getClass().getSimpleName().equals("DefaultRestClient")
                && markOf(client.mutate()) != null) {
            return ((RestClient.Builder) BEFORE_BUILD.addTo(client.mutate())).build();
        }
        return bean;
    }

    static void route(RestClient.Builder builder) {
        RoutingMarker mark = markOf(builder);
        ClientHttpRequestFactory factory = mark == null ? null : factoryOf(builder);
        if (mark != null && factory != null) {
            List<ClientHttpRequestInterceptor> interceptors = new ArrayList<>();
            // From a copy: even an empty list of interceptors makes the client buffer.
            builder.clone().requestInterceptors(interceptors::addAll);
            builder.requestFactory(RoutingRequestFactory.over(factory, mark.inPlaceOf(interceptors)));
            if (interceptors.contains(mark.interceptor())) {
                builder.requestInterceptors(all -> all.removeIf(mark.interceptor()::equals));
            }
        }
    }

    private static @Nullable RoutingMarker markOf(RestClient.Builder builder) {
        List<ClientHttpRequestInitializer> initializers = new ArrayList<>();
        builder.clone().requestInitializers(initializers::addAll);
        return RoutingMarker.among(initializers).orElse(null);
    }

    private static @Nullable Method factoryMethod(RestClient.Builder builder) {
        Method method = builder.getClass().getName().equals(BUILDER)
                ? ReflectionUtils.findMethod(builder.getClass(), FACTORY_METHOD)
                : null;
        return method != null && method.trySetAccessible() ? method : null;
    }

    private static @Nullable ClientHttpRequestFactory factoryOf(RestClient.Builder builder) {
        Method method = factoryMethod(builder);
        return method == null ? null : (ClientHttpRequestFactory) ReflectionUtils.invokeMethod(method, builder);
    }
}
