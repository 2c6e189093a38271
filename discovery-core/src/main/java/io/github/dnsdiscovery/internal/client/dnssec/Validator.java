package io.github.dnsdiscovery.internal.client.dnssec;

import static java.util.concurrent.CompletableFuture.completedFuture;

import io.github.dnsdiscovery.DiscoveryException;
import io.github.dnsdiscovery.DnsSettings;
import io.github.dnsdiscovery.internal.client.transport.Transport;
import io.github.dnsdiscovery.internal.client.unicast.Exchanger;
import io.github.dnsdiscovery.internal.client.unicast.Reply;
import io.github.dnsdiscovery.internal.dns.Question;
import io.github.dnsdiscovery.internal.dns.Wire;
import io.github.dnsdiscovery.internal.loop.Futures;
import io.github.dnsdiscovery.internal.loop.Scheduler;
import io.github.dnsdiscovery.internal.loop.TimeSource;
import java.io.IOException;
import java.time.Clock;
import java.time.Instant;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.util.Properties;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Collectors;
import org.xbill.DNS.Flags;
import org.xbill.DNS.Message;
import org.xbill.DNS.Rcode;
import org.xbill.DNS.Record;
import org.xbill.DNS.Section;
import org.xbill.DNS.dnssec.ValidatingResolver;

/** Checks replies with dnsjava's DNSSEC validator. A bogus one is a failure. */
public final class Validator implements Exchanger {

    private final Scheduler scheduler;
    private final Exchanger servers;
    private final boolean requireSigned;
    private final TrustAnchors anchors;
    private final ValidatingResolver resolver;

    private Validator(Exchanger servers, Scheduler scheduler, DnsSettings settings) {
        this.scheduler = scheduler;
        this.servers = new SharedKeyQueries(scheduler, servers);
        this.requireSigned = settings.requireSigned();
        this.anchors = new TrustAnchors(settings.trustAnchors());
        this.resolver = new ValidatingResolver(
                new ValidatorTransport(new ReplyScrubber(anchors)), new SchedulerClock(scheduler));
        Properties options = new Properties(System.getProperties());
        // RFC 6840, 5.11: any one valid path is enough.
        options.setProperty("dnsjava.dnssec.harden_algo_downgrade", "false");
        try {
            resolver.init(options);
        } catch (IOException e) {
            throw new DiscoveryException(
                    "the file that the system property " + ValidatingResolver.TRUST_ANCHOR_FILE_PROPERTY
                            + " names is unreadable. Correct or remove the property");
        }
        anchors.sets().forEach(resolver.getTrustAnchors()::store);
    }

    public static Exchanger over(Exchanger servers, Scheduler scheduler, DnsSettings settings) {
        return new Validator(servers, scheduler, settings);
    }

    @Override
    public CompletableFuture<Reply> exchange(Question question, long deadlineNanos) {
        return validate(question, deadlineNanos, servers);
    }

    @Override
    public CompletableFuture<Reply> exchange(Question question, long deadlineNanos, Transport sockets) {
        return validate(question, deadlineNanos, (asked, until) -> servers.exchange(asked, until, sockets));
    }

    private CompletableFuture<Reply> validate(Question question, long deadlineNanos, Exchanger upstream) {
        if (anchors.over(question.name()) == null) {
            // The validator is bypassed, since it would call a denial without a SOA bogus even outside its trust
            // anchors.
            return requireSigned ? completedFuture(notCovered()) : upstream.exchange(question, deadlineNanos);
        }
        CompletableFuture<Reply> result = new CompletableFuture<>();
        ValidatorTransport.Validation validation =
                new ValidatorTransport.Validation(scheduler, upstream, deadlineNanos, result);
        Futures.then(
                resolver.sendAsync(Wire.query(0, question), validation).toCompletableFuture(),
                message -> scheduler.execute(() -> result.complete(interpret(message, validation))),
                failure -> scheduler.execute(() -> result.complete(
                        Reply.failure(validation.diagnostic() + ", and DNSSEC validation could not finish"))));
        return result;
    }

    private Reply interpret(Message message, ValidatorTransport.Validation validation) {
        // A server's own SERVFAIL never reaches the validator, so this code means that validation failed.
        if (message.getRcode() == Rcode.SERVFAIL) {
            String reason = message.getSection(Section.ADDITIONAL).stream()
                    .filter(record -> record.getDClass() == ValidatingResolver.VALIDATION_REASON_QCLASS)
                    .map(Record::rdataToString)
                    .collect(Collectors.joining());
            String diagnostic = "DNSSEC validation found the answer bogus, " + reason
                    + "; check the zone's signatures and discovery.dns.dnssec.trust-anchors";
            return new Reply(null, () -> diagnostic, Reply.Security.BOGUS, null);
        }
        boolean validated = message.getHeader().getFlag(Flags.AD);
        return requireSigned && !validated
                ? notCovered()
                : new Reply(
                        message,
                        validation::diagnostic,
                        validated ? Reply.Security.SECURE : Reply.Security.INSECURE,
                        validation.origin());
    }

    private static Reply notCovered() {
        return Reply.failure(
                "DNSSEC does not cover the answer; sign the zone, add its trust anchor to discovery.dns.dnssec.trust-anchors, or set discovery.dns.dnssec.require-signed to false");
    }

    private static final class SchedulerClock extends Clock {
        private final TimeSource time;

        SchedulerClock(TimeSource time) {
            this.time = time;
        }

        @Override
        public Instant instant() {
            return time.now();
        }

        @Override
        public ZoneId getZone() {
            return ZoneOffset.UTC;
        }

        @Override
        public Clock withZone(ZoneId zone) {
            return this;
        }
    }
}
