package io.github.dnsdiscovery.spring.internal.http;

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
import org.springframework.util.ClassUtils;

/** Lifts the JDK's ban on {@code Host} just as Boot makes one of its clients. Any earlier, the application's own JDK properties would come too late. */
final class JdkPreparation implements InstantiationAwareBeanPostProcessor, BeanFactoryAware, PriorityOrdered {
    private static final String FACTORY_BUILDER =
            "org.springframework.boot.http.client.JdkClientHttpRequestFactoryBuilder";
    private static final String CONNECTOR_BUILDER =
            "org.springframework.boot.http.client.reactive.JdkClientHttpConnectorBuilder";

    private BeanFactory beans = new StaticListableBeanFactory();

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
                ((JdkClientHttpRequestFactoryBuilder) bean).withHttpClientCustomizer(client -> JdkHostHeader.allow());
            case CONNECTOR_BUILDER ->
                ((JdkClientHttpConnectorBuilder) bean).withHttpClientCustomizer(client -> JdkHostHeader.allow());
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
            JdkHostHeader.allow();
        }
        return null;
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
