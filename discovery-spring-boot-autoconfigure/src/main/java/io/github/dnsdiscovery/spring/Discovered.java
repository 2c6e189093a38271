package io.github.dnsdiscovery.spring;

import java.lang.annotation.Documented;
import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;
import org.springframework.beans.factory.annotation.Qualifier;

/** Injects one declared service: {@code @Discovered("orders") DiscoveredService orders}. */
@Documented
@Qualifier
@Retention(RetentionPolicy.RUNTIME)
@Target({ElementType.FIELD, ElementType.PARAMETER, ElementType.METHOD})
public @interface Discovered {

    /** {@return the NAME in {@code discovery.services.NAME.uri}} */
    String value();
}
