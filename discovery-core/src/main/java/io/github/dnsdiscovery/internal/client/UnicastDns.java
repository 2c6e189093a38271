package io.github.dnsdiscovery.internal.client;

import io.github.dnsdiscovery.internal.dns.Answer;
import io.github.dnsdiscovery.internal.dns.Dns;
import io.github.dnsdiscovery.internal.dns.Question;
import java.util.concurrent.CompletableFuture;

/** Asks a list of name servers. */
final class UnicastDns implements Dns {

    private final Wiring wiring;
    private final Exchanger exchanger;
    private final boolean takeAdditional;

    /** The validator does not vouch for additional records, so a validating client must not take them. */
    UnicastDns(Wiring wiring, Exchanger exchanger, boolean takeAdditional) {
        this.wiring = wiring;
        this.exchanger = exchanger;
        this.takeAdditional = takeAdditional;
    }

    @Override
    public CompletableFuture<Answer> ask(Question question, long deadline) {
        return question.type() == Question.HOST_META
                ? new HostMetaFetch(wiring, this, question, deadline).start()
                : new AnswerReader(exchanger, question, deadline, takeAdditional).answer();
    }
}
