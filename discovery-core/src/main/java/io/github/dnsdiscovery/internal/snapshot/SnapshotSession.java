package io.github.dnsdiscovery.internal.snapshot;

import static java.util.concurrent.CompletableFuture.completedFuture;

import io.github.dnsdiscovery.internal.dns.Answer;
import io.github.dnsdiscovery.internal.dns.DnsClient;
import io.github.dnsdiscovery.internal.dns.DnsSession;
import io.github.dnsdiscovery.internal.dns.Question;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import org.xbill.DNS.Type;

/** Answers questions from a snapshot, so that a scheme checks stored records exactly as it checks live ones. */
public final class SnapshotSession implements DnsSession {

    private final Map<Question, Answer> answers = new HashMap<>();

    public SnapshotSession(Snapshot snapshot, DnsClient client) {
        snapshot.answers().forEach(answer -> answers.put(answer.question(), client.checkStored(answer)));
    }

    @Override
    public CompletableFuture<Answer> ask(Question question, long deadlineNanos) {
        Answer answer = answers.get(question);

        return completedFuture(answer != null ? answer : Answer.failure(question, "not in the snapshot"));
    }

    /**
     * Returns whether the snapshot was made with this question. Address questions always count, since whether they are
     * asked depends on the additional section and the settings.
     */
    public boolean covers(Question question) {
        return answers.containsKey(question) || question.type() == Type.A || question.type() == Type.AAAA;
    }
}
