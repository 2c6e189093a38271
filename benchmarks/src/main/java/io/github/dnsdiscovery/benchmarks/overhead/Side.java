package io.github.dnsdiscovery.benchmarks.overhead;

import io.github.dnsdiscovery.spring.DiscoveredServices;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.boot.builder.SpringApplicationBuilder;
import org.springframework.context.ApplicationContext;

/**
 * One side of a comparison: Boot applications that reach the server as the service {@code server}, or applications
 * that declare no service and use its plain host name.
 */
final class Side {
    private final boolean usesService;
    private final Map<List<String>, ApplicationContext> applications = new HashMap<>();

    @EnableAutoConfiguration
    static class Defaults {}

    Side(boolean usesService) {
        this.usesService = usesService;
    }

    boolean usesService() {
        return usesService;
    }

    String host() {
        return usesService ? "server.discovered" : LocalServers.HOST;
    }

    /** Returns the application with these settings whose server listens on {@code port}, and starts it if need be. */
    ApplicationContext application(int port, String... settings) {
        return application(Defaults.class, "dns://" + LocalServers.HOST + ":" + port, settings);
    }

    ApplicationContext application(Class<?> configuration, String serviceUri, String... settings) {
        List<String> key = new ArrayList<>(List.of(settings));
        key.addAll(List.of(configuration.getName(), serviceUri));
        return applications.computeIfAbsent(key, absent -> start(configuration, serviceUri, settings));
    }

    private ApplicationContext start(Class<?> configuration, String serviceUri, String... settings) {
        SpringApplicationBuilder builder = new SpringApplicationBuilder(configuration)
                .properties(
                        "spring.main.banner-mode=off",
                        "spring.main.web-application-type=none",
                        "spring.cloud.compatibility-verifier.enabled=false",
                        "logging.level.root=error")
                .properties(settings);
        if (usesService) {
            return builder.properties("discovery.services.server.uri=" + serviceUri)
                    .run();
        }
        ApplicationContext context = builder.run();
        for (String name : context.getBeanDefinitionNames()) {
            Class<?> type = context.getType(name, false);
            if (type != null && type.getName().startsWith(DiscoveredServices.class.getPackageName())) {
                throw new IllegalStateException("The plain side is not plain: it has the starter's bean " + name);
            }
        }
        return context;
    }
}
