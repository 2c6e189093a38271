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

/** One service's share of the querier: its interfaces, and the questions that it follows. It lasts for a lookup, or for as long as the service listens. */
public final class Subscription implements Announcements {
    private static final Logger LOG = LoggerFactory.getLogger(Subscription.class);

    final MulticastQuerier querier;

    /** Empty for all that can multicast. */
    final List<String> interfaces;

    /** Since when it has followed each question. */
    final Map<Question, Long> followed = new HashMap<>();

    /** Where each question of the last lookup was answered. */
    final Map<Question, String> usualLinks = new HashMap<>();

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
                            ? "no interface is up and able to multicast; "
                            : "this machine lacks an interface among " + interfaces + "; ")
                    + querier.links.cure();
            lookupEnded(Set.of());
            return (question, deadline) -> completedFuture(MulticastSession.failure(question, cause));
        }
        if (!missing.isEmpty() && !warned) {
            warned = true;
            LOG.warn(
                    "This machine lacks the interfaces {}, which will be used if they appear. If that is a mistake, {}.",
                    missing,
                    querier.links.cure());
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

    boolean hears(String zoneId) {
        return querier.links.all().stream().anyMatch(link -> link.zoneId().equals(zoneId) && link.isAmong(interfaces));
    }

    boolean sharesPort() {
        return links().stream().anyMatch(MulticastLink::sharesPort);
    }

    void lookupEnded(Set<Question> asked) {
        session = null;
        followed.keySet().retainAll(asked);
        usualLinks.keySet().retainAll(asked);
        // With no link, it waits for one.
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

    /** Also where the port cannot be shared, since a one-shot query works there. */
    void linkCame() {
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
        followed.replaceAll((question, since) -> querier.loop.nanoTime());
    }
}
