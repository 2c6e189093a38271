package io.github.dnsdiscovery.spring.internal.routing;

import org.springframework.boot.context.properties.source.ConfigurationPropertyName;

/**
 * One reference to a service in the value of a property.
 *
 * @param key the property's key, as its source spells it
 * @param value the property's value, with every placeholder resolved except {@code ${discovered...}}
 * @param service the service's name as the value spells it; the service need not be declared
 * @param client the client that reads the property
 */
public record ServiceReference(String key, String value, String service, Syntax syntax, ClientType client) {

    /** The ways in which a value can refer to a service. */
    public enum Syntax {
        /** {@code NAME.discovered}, in a place where a host name can stand. */
        HOST,
        /** {@code ${discovered.NAME.KEY}}. */
        PLACEHOLDER,
        /** {@code discovered:///NAME}. */
        GRPC_TARGET
    }

    /** Returns the key in lower case with dots, even if it is the name of an environment variable. */
    public String canonicalKey() {
        String dotted = key.contains(".") ? key : key.replace('_', '.');
        return ConfigurationPropertyName.adapt(dotted, '.').toString();
    }

    /** Leaves out the value, which may contain a password. */
    @Override
    public String toString() {
        return key + " -> " + service;
    }
}
