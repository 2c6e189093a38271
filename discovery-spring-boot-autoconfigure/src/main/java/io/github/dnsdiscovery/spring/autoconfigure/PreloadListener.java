package io.github.dnsdiscovery.spring.autoconfigure;

import io.github.dnsdiscovery.internal.starter.ManagedDiscovery;
import org.springframework.boot.context.event.ApplicationEnvironmentPreparedEvent;
import org.springframework.context.ApplicationListener;
import org.springframework.core.NativeDetector;
import org.springframework.core.Ordered;
import org.springframework.core.env.ConfigurableEnvironment;
import org.springframework.core.env.EnumerablePropertySource;
import org.springframework.core.env.PropertySource;

/** Starts the core's class loading as soon as the configuration shows a service, while Boot sets up logging and the context. */
final class PreloadListener implements ApplicationListener<ApplicationEnvironmentPreparedEvent>, Ordered {
    private static final String PREFIX = "discovery.services";

    @Override
    public void onApplicationEvent(ApplicationEnvironmentPreparedEvent event) {
        if (!Boolean.getBoolean("spring.backgroundpreinitializer.ignore")
                && !NativeDetector.inNativeImage()
                && seemsToDeclareAService(event.getEnvironment())) {
            ManagedDiscovery.preload();
        }
    }

    /** A guess is enough, and must cost an application without services nothing. */
    private static boolean seemsToDeclareAService(ConfigurableEnvironment environment) {
        for (PropertySource<?> source : environment.getPropertySources()) {
            if (source instanceof EnumerablePropertySource<?> listed) {
                for (String key : listed.getPropertyNames()) {
                    if (key.startsWith(PREFIX) || key.startsWith("DISCOVERY_SERVICES")) {
                        return true;
                    }
                }
            }
        }
        return false;
    }

    /** After the configuration files are read, at 10, and before logging is set up, at 20. */
    @Override
    public int getOrder() {
        return HIGHEST_PRECEDENCE + 15;
    }
}
