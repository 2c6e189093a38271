package io.github.dnsdiscovery.spring.internal.runtime;

import io.github.dnsdiscovery.internal.starter.SafeText;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Supplier;
import org.slf4j.LoggerFactory;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.util.function.SingletonSupplier;

/**
 * Warns when a {@code @ConfigurationProperties} bean is given the text of a {@code ${discovered...}} placeholder. Boot's
 * binder does that silently if the placeholder has no value, whereas {@code @Value} fails.
 */
final class UnresolvedPlaceholderLogger {

    private final ConfigurableApplicationContext context;
    private final Set<String> warned = ConcurrentHashMap.newKeySet();

    UnresolvedPlaceholderLogger(ConfigurableApplicationContext context) {
        this.context = context;
    }

    /** Is called as soon as the bean exists, so that the warning precedes the failure of any bean that uses the text. */
    void check(String bean, List<PropertyRead> reads) {
        Supplier<BoundPropertyNames> names = SingletonSupplier.of(() -> new BoundPropertyNames(context));
        for (PropertyRead read : reads) {
            if (!read.hadValue()) {
                names.get().withoutDefault(bean, read.fullKey()).forEach(property -> warn(property, read));
            }
        }
    }

    private void warn(String property, PropertyRead read) {
        if (!warned.add(property)) {
            return;
        }
        String cure = "Give the placeholder a default, as in ${" + read.fullKey() + ":DEFAULT}";
        if (IsolatedDns.find(context) != null) {
            cure += ", or set discovery.test.endpoints." + read.service();
        }
        LoggerFactory.getLogger(UnresolvedPlaceholderLogger.class)
                .warn(
                        "The property {} was bound with the literal text ${{}}, because service {} has {}. {}.",
                        SafeText.printable(property),
                        read.fullKey(),
                        read.service(),
                        read.endpoints().isEmpty() ? "no endpoint" : "no value for that key",
                        cure);
    }
}
