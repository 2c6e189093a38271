package io.github.dnsdiscovery.spring.internal.http;

import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Stream;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.core.env.Environment;
import org.springframework.util.ClassUtils;

/** Boot's own token checkers make their HTTP clients by hand, so those are not routed. */
record ResourceServerUrls(BeanInspector surroundings, Environment environment) {
    private static final String PREFIX = "spring.security.oauth2.resourceserver.";
    private static final String SECURITY = "org.springframework.security.oauth2.";

    /** The URLs that Boot's checkers will call, by their keys. Beside the keys' URL, the issuer is only compared. */
    Map<String, String> called() {
        Map<String, String> urls = new HashMap<>();
        if (isBoots("jwt.JwtDecoder", "jwt.ReactiveJwtDecoder") && !isCustomized() && !add("jwt.jwk-set-uri", urls)) {
            add("jwt.issuer-uri", urls);
        }
        if (isBoots(
                        "server.resource.introspection.OpaqueTokenIntrospector",
                        "server.resource.introspection.ReactiveOpaqueTokenIntrospector")
                && !isCustomized()) {
            add("opaquetoken.introspection-uri", urls);
        }
        return urls;
    }

    private boolean add(String key, Map<String, String> urls) {
        String url = Binder.get(environment).bind(PREFIX + key, String.class).orElse("");
        urls.put(PREFIX + key, url);
        return !url.isBlank();
    }

    private boolean isBoots(String blocking, String reactive) {
        return Stream.of(blocking, reactive)
                .flatMap(type -> Stream.of(surroundings.beansOf(SECURITY + type)))
                .filter(surroundings.beans()::containsBeanDefinition)
                .map(bean -> surroundings.beans().getBeanDefinition(bean).getFactoryBeanName())
                .anyMatch(configuration -> String.valueOf(configuration).startsWith("org.springframework.boot."));
    }

    /** Such a customizer may give it a client that is routed. Their package differs by Boot's generation. */
    private boolean isCustomized() {
        return Stream.of(surroundings.beans().getBeanDefinitionNames())
                .map(bean -> surroundings.beans().getType(bean, false))
                .filter(Objects::nonNull)
                .flatMap(type -> ClassUtils.getAllInterfacesForClassAsSet(type).stream())
                .anyMatch(type -> type.getSimpleName()
                        .matches("(JwkSetUri.*Decoder|.*OpaqueTokenIntrospector)BuilderCustomizer"));
    }
}
