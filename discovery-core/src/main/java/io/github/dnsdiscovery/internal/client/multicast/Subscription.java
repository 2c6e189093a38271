package io.github.dnsdiscovery.internal.client.multicast;

import static java.util.concurrent.CompletableFuture.completedFuture;

import io.github.dnsdiscovery.internal.dns.Announcements;
import io.github.dnsdiscovery.internal.dns.DnsSession;
import io.github.dnsdiscovery.internal.dns.Question;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * One service's use of the querier: its interfaces, and the questions that it follows. It lasts for one lookup, or for
 * as long as the service listens for announcements.
 */
public final class Subscription implements Announcements {
    private static final Logger LOG = LoggerFactory.getLogger(Subscription.class);

    final MulticastQuerier querier;

    /** The chosen interfaces. An empty list chooses all that support multicast. */
    final List<String> interfaces;

    /** The questions that the service follows, each with the time since which it has done so. */
    final Map<Question, Long> followed = new HashMap<>();

    /** The link on which each question of the last lookup was answered. */
    final Map<Question, String> previousLinks = new HashMap<>();

    @Nullable
    MulticastSession session;

    private @Nullable Runnable listener;
    private boolean announced;
    private boolean warned;

    public Subscription(MulticastQuerier querier, List<String> interfaces) {
        this.querier = querier;
        this.interfaces = interfaces;
    }

    public DnsSession open() {
        querier.join(this);
        List<String> missing = querier.links.missingOf(interfaces);
        if (links().isEmpty()) {
            String cause = (missing.isEmpty()
                            ? "no network interface is up and able to multicast; "
                            : "this machine has none of the network interfaces " + interfaces + "; ")
                    + querier.links.action();
            lookupEnded(Set.of());
            return (question, deadlineNanos) -> completedFuture(MulticastSession.failure(question, cause));
        }
        if (!missing.isEmpty() && !warned) {
            warned = true;
            LOG.warn(
                    "This machine lacks the network interfaces {}. Multicast DNS uses the other configured interfaces, so services that are announced only on the missing ones are not found until those appear. If a name is wrong, {}.",
                    missing,
                    querier.links.action());
        }
        session = new MulticastSession(this, !announced);
        announced = false;
        return session;
    }

    List<MulticastLink> links() {
        return querier.links.all().stream()
                .filter(link -> link.isAmong(interfaces))
                .toList();
    }

    boolean usesLink(String zoneId) {
        return querier.links.all().stream().anyMatch(link -> link.zoneId().equals(zoneId) && link.isAmong(interfaces));
    }

    boolean sharesPort() {
        return links().stream().anyMatch(MulticastLink::sharesPort);
    }

    void lookupEnded(Set<Question> asked) {
        session = null;
        followed.keySet().retainAll(asked);
        previousLinks.keySet().retainAll(asked);
        // A listening service that has no link stays subscribed, so that it is told when an interface appears.
        if (listener == null || !(sharesPort() || links().isEmpty())) {
            querier.leave(this);
        } else {
            querier.dropUnfollowed();
        }
    }

    void changed() {
        if (listener != null && (sharesPort() || links().isEmpty())) {
            announced = true;
            listener.run();
        }
    }

    /**
     * Triggers a lookup on a new link. It does so even if the port cannot be shared, since a one-shot query still
     * works.
     */
    void onLinkAdded() {
        requestReResolution();
        if (listener != null) {
            listener.run();
        }
    }

    @Override
    public void listen(Runnable changed) {
        listener = changed;
    }

    @Override
    public void stopListening() {
        listener = null;
        if (session == null) {
            querier.leave(this);
        }
    }

    @Override
    public void requestReResolution() {
        announced = false;
        followed.replaceAll((question, sinceNanos) -> querier.loop.nanoTime());
    }
}
