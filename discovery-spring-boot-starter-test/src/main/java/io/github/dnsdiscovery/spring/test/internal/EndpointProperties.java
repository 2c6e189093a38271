package io.github.dnsdiscovery.spring.test.internal;

import java.util.List;
import java.util.Map;
import org.springframework.boot.context.properties.bind.Bindable;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.core.ResolvableType;
import org.springframework.core.env.Environment;

/** Reads {@code discovery.test.endpoints.NAME}, which points services before the application's beans are created. */
final class EndpointProperties {

    static final String PREFIX = "discovery.test.endpoints";

    private EndpointProperties() {}

    /** Returns each service's entries, by the name that the property has. */
    static Map<String, List<String>> in(Environment environment) {
        Bindable<Map<String, List<String>>> type = Bindable.of(ResolvableType.forClassWithGenerics(
                Map.class,
                ResolvableType.forClass(String.class),
                ResolvableType.forClassWithGenerics(List.class, String.class)));
        return Binder.get(environment).bind(PREFIX, type).orElse(Map.of());
    }
}
