package io.github.dnsdiscovery.internal.scheme;

import io.github.dnsdiscovery.DiscoveredEndpoint;
import io.github.dnsdiscovery.internal.dns.Answer;
import java.net.InetAddress;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import java.util.random.RandomGenerator;
import org.xbill.DNS.Name;
import org.xbill.DNS.Record;
import org.xbill.DNS.Type;

/**
 * The operations that a scheme can use during one lookup. Queries run concurrently, and a failed query is returned as
 * an {@link Answer}.
 */
public interface Lookup {

    /**
     * Asks a question that the result depends on. If the query fails, the last answer is used and the result is marked
     * as partial. A bogus answer ends the lookup. The scheme does not need to handle either case.
     */
    CompletableFuture<Answer> ask(Name name, int type);

    /** Like {@link #ask}, but the first answer is reused for the life of the service. */
    CompletableFuture<Answer> askOnce(Name name, int type);

    /**
     * Finds a host's addresses in the hosts file, at the name servers, or with the JVM's resolver. Returns the answers
     * that hold them, or else the name servers' answers, which say why there are none.
     *
     * @param types the wanted types of address record
     * @param nameServers asks the name servers; it is not called if the hosts file decides
     */
    CompletableFuture<List<Answer>> addresses(
            Name host, List<Integer> types, Supplier<CompletableFuture<List<Answer>>> nameServers);

    /**
     * Sends a question that may not be needed. Its outcome affects the result only if {@link #ask} is later called for
     * it.
     */
    CompletableFuture<Answer> prefetch(Name name, int type);

    /** Takes additional records of one name and type as the answer to that question. */
    Answer acceptAdditional(List<Record> records);

    /**
     * Shortens the timeout of a prefetched question to about a second, because an equally good alternative has records.
     */
    void shortenTimeout(Name name, int type);

    /**
     * Says that a less preferred alternative to this prefetched question has records. The question is still awaited, but
     * no longer than leaves time for the alternative's follow-up queries.
     */
    void awaitUntilFollowUp(Name name, int type);

    /** Treats a question as failed, whatever its reply says. Its last answer is used if there is one. */
    CompletableFuture<Answer> skip(Name name, int type, String reason);

    /** Reports that an endpoint has been found. From then on, every query is awaited for only about a second. */
    void foundEndpoint();

    /** Runs a task if the lookup is still under way after half a second. */
    void ifSlow(Runnable task);

    /** Returns the types of address record to ask for. */
    List<Integer> addressTypes();

    boolean hasRouteTo(InetAddress address);

    /**
     * Applies the search domains to a name that has no final dot, and returns the resulting names in the order to try.
     */
    List<Name> candidates(Name name);

    /** Whether {@code allowed-domains}, if it is set, admits a target. If not, the target is rejected. */
    boolean admits(Name target);

    /**
     * Applies the default of {@code allowed-domains}, for a scheme that has no rule of its own: a target must lie in the
     * service's own domain, or it is rejected.
     *
     * @param asked the name that was asked, after search domains and before CNAMEs
     * @param uriScheme the scheme of the endpoint's URI
     */
    boolean admitsByDefault(Name target, Name asked, String uriScheme);

    /**
     * Notes the priority of an SRV record, even one that turns out to give no endpoint. Otherwise a standby would be taken
     * for the primary while the primary's record is unusable.
     */
    void reportPriority(int priority);

    void reject(String record, String reason);

    default void reject(Record record, String reason) {
        reject(
                record.getName().toString(true) + " " + Type.string(record.getType()) + " " + record.rdataToString(),
                reason);
    }

    /** Whether the service has never had a good answer, live or stored. */
    boolean isFirst();

    /** Returns the endpoints of the last good answer. */
    List<DiscoveredEndpoint> current();

    RandomGenerator random();

    /** Returns the full name of one of the service's settings, for a message. */
    String fullName(Setting setting);
}
