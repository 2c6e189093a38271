package io.github.dnsdiscovery.spring.internal.routing;

import java.util.Map;
import java.util.TreeMap;
import org.springframework.core.env.Environment;

/** Gives the integrations the properties that use {@code NAME.discovered} as a host. */
public final class Settings {
    private Settings() {}

    /** Returns the resolved values of those properties, by their canonical keys. */
    public static Map<String, String> namingServices(Environment environment) {
        Map<String, String> values = new TreeMap<>();
        for (ServiceReference reference :
                EnvironmentScanner.ofAllValues(environment).references()) {
            if (reference.syntax() == ServiceReference.Syntax.HOST) {
                values.put(reference.canonicalKey(), reference.value());
            }
        }
        return values;
    }
}
