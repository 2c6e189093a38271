package io.github.dnsdiscovery.internal.dns;

import io.github.dnsdiscovery.DiscoveryException;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;
import org.xbill.DNS.Record;

/**
 * The result of one question: its records, a denial that they exist, or a failure, which says nothing about them.
 *
 * @param records the records of the asked type at the end of the question's CNAME chain
 * @param additional the address records of the reply's additional section
 * @param ttl the lowest TTL on the CNAME chain, in seconds
 * @param validated whether DNSSEC has validated the answer
 * @param diagnostic without records, what each server replied; with records, a warning or an empty string
 * @param link for multicast DNS, the interface on which it was received; {@link #SYSTEM} if it is from the hosts file
 *     or the JVM; otherwise empty
 * @param serverIndex the position in the list of name servers of the one that answered; 0 if no name server did
 */
public record Answer(
        Question question,
        Status status,
        List<Record> records,
        List<Record> additional,
        long ttl,
        boolean validated,
        String diagnostic,
        String link,
        int serverIndex) {

    public static final long NO_TTL = Integer.MAX_VALUE;

    /** The link of an answer from the hosts file or the JVM's resolver. Snapshots hold this value. */
    public static final String SYSTEM = "system";

    /** How the query ended. */
    public enum Status {
        /** The server gave the records, or said that there are none of this type. */
        KNOWN,
        /** The server said that the name does not exist (NXDOMAIN), so it has no records of any type. */
        NO_SUCH_NAME,
        /** A multicast responder withdrew the last of the records with a goodbye packet (RFC 6762, 10.1). */
        WITHDRAWN,
        /** The query failed. */
        UNKNOWN,
        /** The query failed because every server refused it, as a server does for a name outside its zones. */
        REFUSED,
        /** The lookup stopped waiting for the reply, because it could finish with its other answers. */
        TIMED_OUT,
        /** DNSSEC validation failed, so the reply may be forged. */
        BOGUS
    }

    public static Answer of(Question question, List<Record> records, boolean validated, String link) {
        return new Answer(question, Status.KNOWN, records, List.of(), lowestTtl(records), validated, "", link, 0);
    }

    public static Answer without(Question question, Status status, String diagnostic, String link) {
        return new Answer(question, status, List.of(), List.of(), NO_TTL, false, diagnostic, link, 0);
    }

    public static Answer failure(Question question, String diagnostic) {
        return without(question, Status.UNKNOWN, diagnostic, "");
    }

    public static Answer absent(Question question, String diagnostic) {
        return without(question, Status.KNOWN, diagnostic, "");
    }

    public boolean failed() {
        return status == Status.UNKNOWN
                || status == Status.REFUSED
                || status == Status.TIMED_OUT
                || status == Status.BOGUS;
    }

    public boolean isFromSystem() {
        return link.equals(SYSTEM);
    }

    public Answer withoutAdditional() {
        return additional.isEmpty()
                ? this
                : new Answer(question, status, records, List.of(), ttl, validated, diagnostic, link, serverIndex);
    }

    public Answer withServerIndex(int index) {
        return new Answer(question, status, records, additional, ttl, validated, diagnostic, link, index);
    }

    public static long lowestTtl(List<Record> records) {
        long lowest = NO_TTL;
        for (Record record : records) {
            lowest = Math.min(lowest, ttlOf(record));
        }
        return lowest;
    }

    /** RFC 2181, 8: a TTL with its top bit set counts as zero. */
    public static long ttlOf(Record record) {
        return record.getTTL() > Integer.MAX_VALUE ? 0 : record.getTTL();
    }

    public boolean hasRecords() {
        return !records.isEmpty();
    }

    public <T extends Record> List<T> records(Class<T> kind) {
        List<T> typed = new ArrayList<>(records.size());
        for (Record record : records) {
            if (kind.isInstance(record)) {
                typed.add(kind.cast(record));
            }
        }
        return typed;
    }

    /** Returns this answer, which may have no records, or throws if the query failed. */
    public Answer orThrow() {
        if (failed()) {
            throw new DiscoveryException(explain(List.of(this)));
        }
        return this;
    }

    /** Returns this answer, or throws if it has no records. */
    public Answer required() {
        if (records.isEmpty()) {
            throw new DiscoveryException(explain(List.of(this)));
        }
        return this;
    }

    /** Describes why none of the answers has records, and what the user can do about it. */
    public static String explain(List<Answer> answers) {
        return answers.stream().map(Answer::describe).collect(Collectors.joining("; ")) + ". " + action(answers);
    }

    private static String action(List<Answer> answers) {
        if (!answers.get(0).link().isEmpty() && !answers.get(0).isFromSystem()) {
            return "Check that the service is announced by multicast DNS on the local network, and that no firewall drops the replies from UDP port 5353.";
        }
        List<Answer> failures = answers.stream().filter(Answer::failed).toList();
        if (failures.isEmpty()) {
            return "Check the name's spelling, or publish the record.";
        }
        if (failures.stream().allMatch(failure -> failure.question().type() == Question.HOST_META)) {
            return "Check the web server that serves this document, or remove the option hostMeta from the service's URI.";
        }
        return "Check that the name servers are reachable and can resolve this name, or choose other name servers with discovery.dns.servers.";
    }

    public String describe() {
        return (failed() ? "the query " + question + " failed" : "no record for " + question) + " (" + diagnostic + ")";
    }
}
