package io.github.dnsdiscovery.spring.internal.config;

import io.github.dnsdiscovery.DiscoveryException;
import io.github.dnsdiscovery.internal.starter.SafeText;
import java.util.Collection;
import java.util.List;
import java.util.stream.Collectors;

/**
 * Stops start-up. The message lists the problems, and {@link #action()} tells the user what to do, as in Boot's {@code
 * FailureAnalysis}.
 */
public final class StartupFailure extends DiscoveryException {

    private static final long serialVersionUID = 1L;

    private final String action;

    private StartupFailure(String message, String action) {
        super(message);
        this.action = action;
    }

    /** Creates the failure for invalid configuration. */
    public static StartupFailure ofSettings(List<String> problems, Collection<String> declared) {
        String services = "Declared services: " + (declared.isEmpty() ? "none" : String.join(", ", declared)) + ".";
        return new StartupFailure(
                report(problems) + System.lineSeparator() + SafeText.printable(services),
                "Correct the configuration as described. A service needs one line, such as:" + System.lineSeparator()
                        + "    discovery.services.orders.uri: srv://_orders._tcp.example.com");
    }

    /**
     * Creates the failure for required services that were not found. The action uses {@code firstService} as its
     * example.
     */
    public static StartupFailure ofLookups(List<String> problems, String firstService) {
        return new StartupFailure(
                report(problems),
                String.join(
                        System.lineSeparator(),
                        "Check the records with dig, from this machine. Or change how the service is found:",
                        "    discovery.dns.servers: 192.0.2.53 (ask other name servers)",
                        "    discovery.services." + firstService
                                + ".optional: true (start without it, and keep trying)",
                        "    discovery.services." + firstService + ".fallback: host:port (use fixed hosts meanwhile)",
                        "    discovery.snapshot.directory: /var/lib/app/dns (next time, start from the last good answer)"));
    }

    public String action() {
        return action;
    }

    private static String report(List<String> problems) {
        return problems.stream().map(SafeText::printable).collect(Collectors.joining(System.lineSeparator()));
    }
}
