package io.github.dnsdiscovery.spring.internal.http;

import io.github.dnsdiscovery.spring.DiscoveredServices;
import io.github.dnsdiscovery.spring.internal.http.call.ServiceMatcher;
import io.github.dnsdiscovery.spring.internal.http.dial.JdkHostHeader;
import io.github.dnsdiscovery.spring.internal.routing.OtherProtocols;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.BeanFactory;
import org.springframework.beans.factory.BeanFactoryAware;
import org.springframework.beans.factory.config.InstantiationAwareBeanPostProcessor;
import org.springframework.beans.factory.support.StaticListableBeanFactory;
import org.springframework.boot.http.client.JdkClientHttpRequestFactoryBuilder;
import org.springframework.boot.http.client.reactive.JdkClientHttpConnectorBuilder;
import org.springframework.boot.ssl.SslBundles;
import org.springframework.core.PriorityOrdered;
import org.springframework.core.env.Environment;
import org.springframework.util.ClassUtils;
import org.springframework.util.function.SingletonSupplier;

/**
 * Lifts the JDK's ban on {@code Host} just as Boot makes one of its clients. Any earlier, the application's own JDK
 * properties would come too late. The ban protects every client in the JVM, so it stays unless a service may speak HTTP.
 */
final class JdkHostHeaderBeanPostProcessor
        implements InstantiationAwareBeanPostProcessor, BeanFactoryAware, PriorityOrdered {
    private static final String FACTORY_BUILDER =
            "org.springframework.boot.http.client.JdkClientHttpRequestFactoryBuilder";
    private static final String CONNECTOR_BUILDER =
            "org.springframework.boot.http.client.reactive.JdkClientHttpConnectorBuilder";

    private BeanFactory beans = new StaticListableBeanFactory();

    /** An application may build a client for each request, and the answer takes a pass over all of its properties. */
    private final SingletonSupplier<Boolean> hasHttpService = SingletonSupplier.of(this::findHttpService);

    @Override
    public void setBeanFactory(BeanFactory beans) {
        this.beans = beans;
    }

    @Override
    public int getOrder() {
        return LOWEST_PRECEDENCE;
    }

    @Override
    public Object postProcessAfterInitialization(Object bean, String name) {
        return switch (bean.getClass().getName()) {
            case FACTORY_BUILDER ->
                ((JdkClientHttpRequestFactoryBuilder) bean).withHttpClientCustomizer(client -> liftBanIfNeeded());
            case CONNECTOR_BUILDER ->
                ((JdkClientHttpConnectorBuilder) bean).withHttpClientCustomizer(client -> liftBanIfNeeded());
            default -> bean;
        };
    }

    /** Boot applies an SSL bundle before any customizer, and that loads the JDK's classes. */
    @Override
    public @Nullable Object postProcessBeforeInstantiation(Class<?> type, String name) {
        String builder = switch (type.getName().substring(type.getName().lastIndexOf('.') + 1)) {
            case "RestClient$Builder", "RestTemplateBuilder" -> FACTORY_BUILDER;
            case "ClientHttpConnector" -> CONNECTOR_BUILDER;
            default -> null;
        };
        if (builder != null && hasSslBundle() && isInUse(builder)) {
            liftBanIfNeeded();
        }
        return null;
    }

    private void liftBanIfNeeded() {
        if (hasHttpService.obtain()) {
            JdkHostHeader.allow();
        }
    }

    private boolean findHttpService() {
        OtherProtocols others = new OtherProtocols(beans.getBean(Environment.class));
        return beans.getBean(DiscoveredServices.class).all().entrySet().stream()
                .anyMatch(service -> ServiceMatcher.maySpeakHttp(service.getValue())
                        && !others.include(service.getKey(), service.getValue()));
    }

    private boolean hasSslBundle() {
        return beans.getBeanProvider(SslBundles.class).stream()
                .anyMatch(bundles -> !bundles.getBundleNames().isEmpty());
    }

    private boolean isInUse(String jdkBuilder) {
        // Each is named after the interface that its bean is declared as.
        String declared = jdkBuilder.replace("Jdk", "");
        ClassLoader loader = getClass().getClassLoader();
        return ClassUtils.isPresent(declared, loader)
                && beans.getBeanProvider(ClassUtils.resolveClassName(declared, loader)).stream()
                        .anyMatch(bean -> bean.getClass().getName().equals(jdkBuilder));
    }
}
