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
     * The failed first lookup of a required service.
     *
     * @param description the lines that describe the lookup
     * @param unanswered whether the name servers were asked and answered no query, so that the records may well be right
     */
    public record FailedLookup(String service, List<String> description, boolean unanswered) {}

    /**
     * Creates the failure for required services that were not found. The action shows the first one's settings as examples.
     *
     * @param hasSnapshotDirectory whether {@code discovery.snapshot.directory} is set
     */
    public static StartupFailure ofLookups(List<FailedLookup> lookups, boolean hasSnapshotDirectory) {
        List<String> action = new ArrayList<>(
                lookups.stream().map(StartupFailure::actionFor).distinct().toList());
        if (hasSnapshotDirectory) {
            action.add(
                    "No usable snapshot was found in discovery.snapshot.directory. A snapshot is written after a successful lookup, and expires after the service's max-stale.");
        }
        String prefix = "    discovery.services." + lookups.get(0).service();
        action.add("You can also set one of these properties:");
        action.add("    discovery.dns.servers: 192.0.2.53 (to ask other name servers)");
        action.add(prefix + ".optional: true (to start without the service, and keep looking it up)");
        action.add(prefix + ".fallback: host:port (or a URL, to use a fixed server until DNS has an answer)");
        if (!hasSnapshotDirectory) {
            action.add(
                    "    discovery.snapshot.directory: /var/lib/app/dns (to let later starts use the last good answer while DNS is down)");
        }
        return new StartupFailure(
                lookups.stream()
                        .flatMap(lookup -> lookup.description().stream())
                        .toList(),
                action);
    }

    private static String actionFor(FailedLookup lookup) {
        if (lookup.unanswered()) {
            return "Restore the name server, or check that this machine can reach it and that it serves the name.";
        }
        return "Correct the DNS records, or discovery.services." + lookup.service() + ".uri if it has the wrong name.";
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
