package io.github.dnsdiscovery.spring.internal.config;

import io.github.dnsdiscovery.DiscoveryException;
import io.github.dnsdiscovery.internal.starter.SafeText;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.stream.Collectors;

/**
 * Stops start-up. As in Boot's {@code FailureAnalysis}, {@link #description()} says what is wrong and {@link #action()}
 * says what to do. The message has both, because a test or a context without {@code SpringApplication} shows only the
 * exception.
 */
public final class StartupFailure extends DiscoveryException {

    private static final long serialVersionUID = 1L;
    private static final String NEW_LINE = System.lineSeparator();

    private final String description;
    private final String action;

    private StartupFailure(List<String> descriptionLines, List<String> actionLines) {
        this(join(descriptionLines), join(actionLines));
    }

    private StartupFailure(String description, String action) {
        super(description + NEW_LINE + action);
        this.description = description;
        this.action = action;
    }

    /** Creates the failure for one mistake in the configuration. */
    public static StartupFailure ofSettings(String description, String action, Collection<String> declared) {
        return ofSettings(List.of(new ConfigurationProblem(description, action)), declared);
    }

    /** Creates the failure for several mistakes in the configuration. */
    public static StartupFailure ofSettings(Collection<ConfigurationProblem> problems, Collection<String> declared) {
        List<String> description = new ArrayList<>();
        problems.forEach(problem -> description.add(problem.description()));
        description.add("Declared services: " + (declared.isEmpty() ? "none" : String.join(", ", declared)) + ".");
        return new StartupFailure(
                description,
                problems.stream().map(ConfigurationProblem::action).distinct().toList());
    }

    /**
     * Creates the failure for required services that were not found.
     *
     * @param description the lines that describe the failed lookups
     * @param firstService the service whose settings the action shows as examples
     */
    public static StartupFailure ofLookups(List<String> description, String firstService) {
        String prefix = "    discovery.services." + firstService;
        return new StartupFailure(
                description,
                List.of(
                        "Correct the DNS records, or " + prefix.strip()
                                + ".uri if it has the wrong name. You can also set one of these properties:",
                        "    discovery.dns.servers: 192.0.2.53 (to ask other name servers)",
                        prefix + ".optional: true (to start without the service, and keep looking it up)",
                        prefix + ".fallback: host:port (or a URL, to use a fixed server until DNS has an answer)",
                        "    discovery.snapshot.directory: /var/lib/app/dns (to let later starts use the last good answer while DNS is down)"));
    }

    public String description() {
        return description;
    }

    public String action() {
        return action;
    }

    private static String join(List<String> lines) {
        return lines.stream().map(SafeText::printable).collect(Collectors.joining(NEW_LINE));
    }
}
