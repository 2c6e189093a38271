package io.github.dnsdiscovery.spring.internal.http;

import io.github.dnsdiscovery.spring.DiscoveredServices;
import io.github.dnsdiscovery.spring.internal.http.call.ServiceMatcher;
import io.github.dnsdiscovery.spring.internal.http.dial.JdkHostHeader;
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
 * Lets the JDK's HTTP client send a {@code Host} header, at the moment when Boot makes its first such client. The JDK
 * reads all of its HTTP properties at that moment, so doing this earlier would ignore those that the application sets
 * later. The restriction on {@code Host} protects every client in the JVM, so it stays unless some service may speak
 * HTTP.
 */
final class JdkHostHeaderBeanPostProcessor
        implements InstantiationAwareBeanPostProcessor, BeanFactoryAware, PriorityOrdered {
    private static final String FACTORY_BUILDER =
            "org.springframework.boot.http.client.JdkClientHttpRequestFactoryBuilder";
    private static final String CONNECTOR_BUILDER =
            "org.springframework.boot.http.client.reactive.JdkClientHttpConnectorBuilder";

    private BeanFactory beans = new StaticListableBeanFactory();

    /**
     * This is cached because it takes a pass over all properties, and an application may build a client for each
     * request.
     */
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
                ((JdkClientHttpRequestFactoryBuilder) bean)
                        .withHttpClientCustomizer(client -> allowHostHeaderIfNeeded());
            case CONNECTOR_BUILDER ->
                ((JdkClientHttpConnectorBuilder) bean).withHttpClientCustomizer(client -> allowHostHeaderIfNeeded());
            default -> bean;
        };
    }

    /**
     * Boot applies an SSL bundle before any customizer runs, and that loads the JDK's HTTP classes. So with a bundle,
     * the header is allowed before the bean that uses it is created.
     */
    @Override
    public @Nullable Object postProcessBeforeInstantiation(Class<?> type, String name) {
        String builder = switch (type.getName().substring(type.getName().lastIndexOf('.') + 1)) {
            case "RestClient$Builder", "RestTemplateBuilder" -> FACTORY_BUILDER;
            case "ClientHttpConnector" -> CONNECTOR_BUILDER;
            default -> null;
        };
        if (builder != null && hasSslBundle() && hasBuilderBean(builder)) {
            allowHostHeaderIfNeeded();
        }
        return null;
    }

    private void allowHostHeaderIfNeeded() {
        if (hasHttpService.obtain()) {
            JdkHostHeader.allow();
        }
    }

    private boolean findHttpService() {
        return !ServiceMatcher.httpServiceNames(
                        beans.getBean(DiscoveredServices.class), beans.getBean(Environment.class))
                .isEmpty();
    }

    private boolean hasSslBundle() {
        return beans.getBeanProvider(SslBundles.class).stream()
                .anyMatch(bundles -> !bundles.getBundleNames().isEmpty());
    }

    private boolean hasBuilderBean(String jdkBuilder) {
        // Boot declares each builder bean by its interface, whose name is that of the class without "Jdk".
        String builderInterface = jdkBuilder.replace("Jdk", "");
        ClassLoader loader = getClass().getClassLoader();
        return ClassUtils.isPresent(builderInterface, loader)
                && beans.getBeanProvider(ClassUtils.resolveClassName(builderInterface, loader)).stream()
                        .anyMatch(bean -> bean.getClass().getName().equals(jdkBuilder));
    }
}
