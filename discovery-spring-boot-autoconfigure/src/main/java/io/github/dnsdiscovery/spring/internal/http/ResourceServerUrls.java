package io.github.dnsdiscovery.spring.internal.http;

import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Stream;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.core.env.Environment;
import org.springframework.util.ClassUtils;

/**
 * Finds the URLs that Boot's auto-configured JWT decoder and token introspector will call. Both build their HTTP
 * clients by hand, so their requests are not routed.
 */
record ResourceServerUrls(BeanInspector inspector, Environment environment) {
    private static final String PREFIX = "spring.security.oauth2.resourceserver.";
    private static final String SECURITY = "org.springframework.security.oauth2.";

    /**
     * Returns the URLs by their property keys. If {@code jwk-set-uri} is set, {@code issuer-uri} is only compared with
     * a claim and is never called.
     */
    Map<String, String> calledUrls() {
        Map<String, String> urls = new HashMap<>();
        if (isDefinedByBoot("jwt.JwtDecoder", "jwt.ReactiveJwtDecoder")
                && !hasBuilderCustomizer()
                && !addIfSet("jwt.jwk-set-uri", urls)) {
            addIfSet("jwt.issuer-uri", urls);
        }
        if (isDefinedByBoot(
                        "server.resource.introspection.OpaqueTokenIntrospector",
                        "server.resource.introspection.ReactiveOpaqueTokenIntrospector")
                && !hasBuilderCustomizer()) {
            addIfSet("opaquetoken.introspection-uri", urls);
        }
        return urls;
    }

    private boolean addIfSet(String key, Map<String, String> urls) {
        String url = Binder.get(environment).bind(PREFIX + key, String.class).orElse("");
        urls.put(PREFIX + key, url);
        return !url.isBlank();
    }

    private boolean isDefinedByBoot(String blockingType, String reactiveType) {
        return Stream.of(blockingType, reactiveType)
                .flatMap(type -> Stream.of(inspector.beanNamesOf(SECURITY + type)))
                .filter(inspector.beans()::containsBeanDefinition)
                .map(bean -> inspector.beans().getBeanDefinition(bean).getFactoryBeanName())
                .anyMatch(configuration -> String.valueOf(configuration).startsWith("org.springframework.boot."));
    }

    /**
     * A builder customizer may supply a client that is routed. Such customizers are matched by their simple names,
     * because their packages differ between Boot's generations.
     */
    private boolean hasBuilderCustomizer() {
        return Stream.of(inspector.beans().getBeanDefinitionNames())
                .map(bean -> inspector.beans().getType(bean, false))
                .filter(Objects::nonNull)
                .flatMap(type -> ClassUtils.getAllInterfacesForClassAsSet(type).stream())
                .anyMatch(type -> type.getSimpleName()
                        .matches("(JwkSetUri.*Decoder|.*OpaqueTokenIntrospector)BuilderCustomizer"));
    }
}
