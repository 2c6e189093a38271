package io.github.dnsdiscovery.spring.internal.config;

import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.context.properties.bind.BindContext;
import org.springframework.boot.context.properties.bind.BindHandler;
import org.springframework.boot.context.properties.bind.Bindable;
import org.springframework.boot.context.properties.source.ConfigurationPropertyName;

/**
 * Leaves out the settings that would let a test reach the application's real name servers or backends, or that would delay
 * a change which the test makes.
 */
final class IsolatingBindHandler implements BindHandler {

    private static final Pattern IGNORED = Pattern.compile(
            "discovery\\.(services\\.[^.]+\\.)?(dns\\.(enabled|servers|dnssec)|fallback|check-interval|remove-after)");

    @Override
    public <T> @Nullable Bindable<T> onStart(ConfigurationPropertyName name, Bindable<T> target, BindContext context) {
        return IGNORED.matcher(name.toString()).matches() ? null : target;
    }
}
