package io.github.dnsdiscovery.internal.client.unicast;

import io.github.dnsdiscovery.internal.dns.Answer;
import io.github.dnsdiscovery.internal.dns.DnsSession;
import io.github.dnsdiscovery.internal.dns.Question;
import java.util.concurrent.CompletableFuture;

/** Asks a list of name servers. */
public final class UnicastSession implements DnsSession {
    private final Exchanger exchanger;
    private final boolean takeAdditional;

    /** The validator does not vouch for additional records, so a validating client must not take them. */
    public UnicastSession(Exchanger exchanger, boolean takeAdditional) {
        this.exchanger = exchanger;
        this.takeAdditional = takeAdditional;
    }

    @Override
    public CompletableFuture<Answer> ask(Question question, long deadline) {
        return new AnswerReader(exchanger, question, deadline, takeAdditional).answer();
    }
}
