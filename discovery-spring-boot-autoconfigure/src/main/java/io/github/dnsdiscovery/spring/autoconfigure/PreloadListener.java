package io.github.dnsdiscovery.spring.autoconfigure;

import io.github.dnsdiscovery.internal.starter.ManagedDiscovery;
import io.github.dnsdiscovery.spring.internal.routing.EnvironmentPrecheck;
import org.springframework.boot.context.event.ApplicationEnvironmentPreparedEvent;
import org.springframework.context.ApplicationListener;
import org.springframework.core.NativeDetector;
import org.springframework.core.Ordered;

/**
 * Starts loading the core's classes in the background if a service seems to be declared, while Boot sets up logging and
 * the context.
 */
final class PreloadListener implements ApplicationListener<ApplicationEnvironmentPreparedEvent>, Ordered {
    @Override
    public void onApplicationEvent(ApplicationEnvironmentPreparedEvent event) {
        if (!Boolean.getBoolean("spring.backgroundpreinitializer.ignore")
                && !NativeDetector.inNativeImage()
                && EnvironmentPrecheck.hasServiceKey(event.getEnvironment())) {
            ManagedDiscovery.preload();
        }
    }

    /** Runs after Boot has read the configuration files (order +10), and before it initializes logging (order +20). */
    @Override
    public int getOrder() {
        return HIGHEST_PRECEDENCE + 15;
    }
}
