package io.github.dnsdiscovery.spring.autoconfigure;

import io.github.dnsdiscovery.spring.internal.config.DiscoveryProperties;
import org.jspecify.annotations.Nullable;
import org.springframework.aot.hint.MemberCategory;
import org.springframework.aot.hint.RuntimeHints;
import org.springframework.aot.hint.RuntimeHintsRegistrar;
import org.springframework.boot.context.properties.bind.BindableRuntimeHintsRegistrar;

/**
 * Registers the reflection and the resources that a native image needs, beyond the beans that Spring detects itself.
 */
final class DiscoveryRuntimeHints implements RuntimeHintsRegistrar {

    @Override
    public void registerHints(RuntimeHints hints, @Nullable ClassLoader classLoader) {
        BindableRuntimeHintsRegistrar.forTypes(DiscoveryProperties.class).registerHints(hints);
        // The check for misspelt keys reads the records' components.
        for (Class<?> settings : DiscoveryProperties.class.getNestMembers()) {
            hints.reflection()
                    .registerType(
                            settings,
                            MemberCategory.INVOKE_PUBLIC_METHODS,
                            MemberCategory.INVOKE_DECLARED_CONSTRUCTORS);
        }
        hints.resources().registerPattern("*.zone");
        // dnsjava's DNSSEC validator takes its messages from this bundle.
        hints.resources().registerResourceBundle("messages");
    }
}
