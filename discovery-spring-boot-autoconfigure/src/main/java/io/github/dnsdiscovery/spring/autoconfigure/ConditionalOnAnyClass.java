package io.github.dnsdiscovery.spring.autoconfigure;

import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;
import org.springframework.context.annotation.Condition;
import org.springframework.context.annotation.ConditionContext;
import org.springframework.context.annotation.Conditional;
import org.springframework.core.type.AnnotatedTypeMetadata;
import org.springframework.util.ClassUtils;

/**
 * Matches when at least one of the classes is present. It saves start-up from parsing imported configurations when none
 * of them can apply.
 */
@Target(ElementType.TYPE)
@Retention(RetentionPolicy.RUNTIME)
@Conditional(ConditionalOnAnyClass.OnAnyClass.class)
@interface ConditionalOnAnyClass {
    String[] value();

    final class OnAnyClass implements Condition {
        @Override
        public boolean matches(ConditionContext context, AnnotatedTypeMetadata metadata) {
            for (String name :
                    metadata.getAnnotations().get(ConditionalOnAnyClass.class).getStringArray("value")) {
                if (ClassUtils.isPresent(name, context.getClassLoader())) {
                    return true;
                }
            }
            return false;
        }
    }
}
