package io.github.dnsdiscovery.spring.autoconfigure;

import org.springframework.boot.context.event.ApplicationFailedEvent;
import org.springframework.boot.context.event.ApplicationPreparedEvent;
import org.springframework.boot.context.event.SpringApplicationEvent;
import org.springframework.context.ApplicationListener;

/**
 * Runs {@link DiscoveryInitializer} once the environment is complete. A listener is used because it is the same type in
 * Boot 3 and Boot 4, whereas {@code EnvironmentPostProcessor} changed its package.
 */
final class DiscoveryApplicationListener implements ApplicationListener<SpringApplicationEvent> {

    @Override
    public void onApplicationEvent(SpringApplicationEvent event) {
        if (event instanceof ApplicationPreparedEvent prepared) {
            new DiscoveryInitializer().initialize(prepared.getApplicationContext());
        } else if (event instanceof ApplicationFailedEvent failed
                && failed.getApplicationContext() != null
                && !failed.getApplicationContext().isActive()) {
            DiscoveryInitializer.closeRuntime(failed.getApplicationContext());
        }
    }
}
