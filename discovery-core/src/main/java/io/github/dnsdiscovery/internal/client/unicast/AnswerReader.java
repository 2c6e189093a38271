package io.github.dnsdiscovery.internal.client.unicast;

import io.github.dnsdiscovery.internal.client.transport.Transport;
import io.github.dnsdiscovery.internal.dns.Addresses;
import io.github.dnsdiscovery.internal.dns.Answer;
import io.github.dnsdiscovery.internal.dns.Limits;
import io.github.dnsdiscovery.internal.dns.Question;
import io.github.dnsdiscovery.internal.loop.Futures;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.xbill.DNS.CNAMERecord;
import org.xbill.DNS.DClass;
import org.xbill.DNS.Flags;
import org.xbill.DNS.Message;
import org.xbill.DNS.Name;
import org.xbill.DNS.Rcode;
import org.xbill.DNS.Record;
import org.xbill.DNS.Section;
import org.xbill.DNS.Type;

/**
 * Gets the answer to one question by following its CNAME chain. Records that are not on the chain are ignored, and if a
 * reply ends in the middle of the chain, the rest is asked for.
 */
final class AnswerReader {

    private final Exchanger exchanger;
    private final Transport sockets;
    private final Question question;
    private final long deadlineNanos;
    private final boolean validating;
    private final CompletableFuture<Answer> result = new CompletableFuture<>();
    private Name owner;
    private int depth;
    private long ttl = Answer.NO_TTL;
    private boolean validated = true;
    private int serverIndex;

    AnswerReader(Exchanger exchanger, Transport sockets, Question question, long deadlineNanos, boolean validating) {
        this.sockets = sockets;
        this.exchanger = exchanger;
        this.question = question;
        this.deadlineNanos = deadlineNanos;
        this.validating = validating;
        this.owner = question.name();
    }

    CompletableFuture<Answer> answer() {
        askOwner();
        return result;
    }

    private void askOwner() {
        CompletableFuture<Reply> reply =
                exchanger.exchange(new Question(owner, question.type()), deadlineNanos, sockets);
        Futures.then(
                result,
                abandoned -> reply.complete(Reply.failure("no reply before the lookup had to continue without it")));
        Futures.then(reply, this::read);
    }

    private void read(Reply reply) {
        Message message = reply.message();
        if (message == null && reply.refused()) {
            fail(Answer.Status.REFUSED, reply.diagnostic().get());
            return;
        }
        if (message == null) {
            fail(
                    reply.security() == Reply.Security.BOGUS ? Answer.Status.BOGUS : Answer.Status.UNKNOWN,
                    reply.diagnostic().get());
            return;
        }
        List<Record> section = message.getSection(Section.ANSWER);
        if (section.size() > Limits.RECORDS_PER_ANSWER) {
            fail(
                    Answer.Status.UNKNOWN,
                    "its " + section.size() + " records exceed the limit of " + Limits.RECORDS_PER_ANSWER
                            + "; publish fewer records under one name");
            return;
        }
        boolean secure = reply.security() == Reply.Security.SECURE;
        if (!secure) {
            validated = false;
        }
        Reply.Origin origin = reply.origin();
        if (origin != null) {
            serverIndex = Math.max(serverIndex, origin.serverIndex());
        }
        int depthBefore = depth;
        for (List<Record> alias = owned(section, Type.CNAME); !alias.isEmpty(); alias = owned(section, Type.CNAME)) {
            if (++depth > Limits.CNAME_DEPTH) {
                fail(
                        Answer.Status.UNKNOWN,
                        "its CNAME chain loops or exceeds the limit of " + Limits.CNAME_DEPTH + "; shorten the chain");
                return;
            }
            ttl = Math.min(ttl, Answer.lowestTtl(alias));
            owner = ((CNAMERecord) alias.get(0)).getTarget();
            if (validating && !secure) {
                // The validator stops at the first unsigned CNAME, so the records after it are unchecked and must be
                // asked for again.
                askOwner();
                return;
            }
        }
        boolean exists = message.getRcode() == Rcode.NOERROR;
        List<Record> records = exists ? owned(section, question.type()) : List.of();
        if (!records.isEmpty()) {
            result.complete(new Answer(
                    question,
                    Answer.Status.KNOWN,
                    records,
                    additional(message),
                    Math.min(ttl, Answer.lowestTtl(records)),
                    validated,
                    message.getHeader().getFlag(Flags.TC)
                            ? "the name server truncated its reply even over TCP, so records may be missing. Publish fewer records under one name"
                            : "",
                    "",
                    serverIndex));
        } else if (depth > depthBefore && exists && !hasAuthority(message, Type.SOA)) {
            askOwner();
        } else {
            result.complete(new Answer(
                    question,
                    exists ? Answer.Status.KNOWN : Answer.Status.NO_SUCH_NAME,
                    records,
                    List.of(),
                    ttl,
                    validated,
                    atAlias(reply.diagnostic().get()),
                    "",
                    serverIndex));
        }
    }

    private List<Record> owned(List<Record> section, int type) {
        List<Record> owned = new ArrayList<>();
        for (Record record : section) {
            if (record.getType() == type
                    && record.getDClass() == DClass.IN
                    && record.getName().equals(owner)) {
                owned.add(record);
            }
        }
        return owned;
    }

    private List<Record> additional(Message message) {
        // The validator does not vouch for additional records.
        if (validating || question.type() != Type.SRV) {
            return List.of();
        }
        List<Record> addresses = new ArrayList<>();
        for (Record record : message.getSection(Section.ADDITIONAL)) {
            if (Addresses.isAddress(record) && record.getDClass() == DClass.IN) {
                addresses.add(record);
            }
        }
        return addresses;
    }

    private void fail(Answer.Status status, String diagnostic) {
        result.complete(Answer.without(question, status, atAlias(diagnostic), ""));
    }

    private String atAlias(String diagnostic) {
        return depth == 0 ? diagnostic : "at its alias " + owner + ", " + diagnostic;
    }

    static boolean hasAuthority(Message message, int type) {
        for (Record record : message.getSection(Section.AUTHORITY)) {
            if (record.getType() == type) {
                return true;
            }
        }
        return false;
    }
}
