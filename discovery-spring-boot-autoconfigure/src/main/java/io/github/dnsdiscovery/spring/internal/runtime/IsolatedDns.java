package io.github.dnsdiscovery.spring.internal.runtime;

import io.github.dnsdiscovery.internal.starter.ManagedDiscovery;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.core.io.Resource;

/**
 * The DNS of a test, which replaces the application's. The test starter registers it as a singleton before discovery starts.
 */
public interface IsolatedDns {

    String BEAN_NAME = "testDns";

    /** Returns the context's instance, or null if the context uses the application's own DNS settings. */
    static @Nullable IsolatedDns find(ConfigurableApplicationContext context) {
        return context.getBeanFactory().getSingleton(BEAN_NAME) instanceof IsolatedDns dns ? dns : null;
    }

    /** Starts the name server with the records of these zone files, and returns its host and port. */
    String startNameServer(List<Resource> zones);

    /** Returns whether the JVM's resolver may be asked for a host that the name server does not know. */
    boolean mayAskJvm(String host);

    /** Receives the services before their first lookups. */
    void attach(ManagedDiscovery discovery, ManagedServices services);

    void stopNameServer();
}
