package io.github.dnsdiscovery.spring.autoconfigure;

import org.springframework.boot.context.event.ApplicationFailedEvent;
import org.springframework.boot.context.event.ApplicationPreparedEvent;
import org.springframework.boot.context.event.SpringApplicationEvent;
import org.springframework.context.ApplicationListener;

/** Runs the initializer when the environment is complete. Unlike a post-processor, this is the same on Boot 3 and 4. */
final class DiscoveryApplicationListener implements ApplicationListener<SpringApplicationEvent> {

    @Override
    public void onApplicationEvent(SpringApplicationEvent event) {
        if (event instanceof ApplicationPreparedEvent prepared) {
            new DiscoveryInitializer().initialize(prepared.getApplicationContext());
        } else if (event instanceof ApplicationFailedEvent failed
                && failed.getApplicationContext() != null
                && !failed.getApplicationContext().isActive()) {
            DiscoveryInitializer.abandon(failed.getApplicationContext());
        }
    }
}
