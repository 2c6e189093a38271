package io.github.dnsdiscovery.internal.client.dnssec;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.github.dnsdiscovery.DiscoveryException;
import io.github.dnsdiscovery.DnsSettings;
import io.github.dnsdiscovery.internal.client.unicast.Exchanger;
import io.github.dnsdiscovery.internal.client.unicast.Reply;
import io.github.dnsdiscovery.internal.dns.Question;
import io.github.dnsdiscovery.internal.dns.Wire;
import io.github.dnsdiscovery.internal.loop.Futures;
import io.github.dnsdiscovery.internal.loop.Scheduler;
import io.github.dnsdiscovery.internal.loop.TimeSource;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.time.Clock;
import java.time.Instant;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Collectors;
import org.xbill.DNS.Flags;
import org.xbill.DNS.Master;
import org.xbill.DNS.Message;
import org.xbill.DNS.Name;
import org.xbill.DNS.Rcode;
import org.xbill.DNS.Record;
import org.xbill.DNS.Section;
import org.xbill.DNS.Type;
import org.xbill.DNS.dnssec.ValidatingResolver;

/** Checks replies with dnsjava's DNSSEC validator. A bogus one is a failure. */
public final class Validator implements Exchanger {

    private final Scheduler scheduler;
    private final Exchanger servers;
    private final boolean requireSigned;
    private final ValidatingResolver resolver;

    public Validator(Scheduler scheduler, Exchanger servers, DnsSettings settings) {
        this.scheduler = scheduler;
        this.servers = servers;
        this.requireSigned = settings.requireSigned();
        this.resolver = new ValidatingResolver(new ValidatorTransport(), new SchedulerClock(scheduler));
        try {
            settings.trustAnchors().forEach(Validator::checkAnchor);
            resolver.loadTrustAnchors(new ByteArrayInputStream(lines(settings.trustAnchors())));
        } catch (IOException | IllegalArgumentException e) {
            throw new DiscoveryException("dns.dnssec.trust-anchors is malformed (" + e.getMessage()
                    + "): give DS or DNSKEY records, such as 'example.com. DS 12345 13 2 DIGEST'");
        }
    }

    @Override
    public CompletableFuture<Reply> exchange(Question question, long deadline) {
        CompletableFuture<Reply> result = new CompletableFuture<>();
        ValidatorTransport.Validation validation =
                new ValidatorTransport.Validation(scheduler, servers, deadline, result);
        Futures.then(
                resolver.sendAsync(Wire.query(0, question), validation).toCompletableFuture(),
                message -> scheduler.execute(() -> result.complete(judge(message, validation))),
                failure -> scheduler.execute(() -> result.complete(
                        Reply.failure(validation.said() + ", and DNSSEC validation could not finish"))));
        return result;
    }

    private Reply judge(Message message, ValidatorTransport.Validation validation) {
        // Only answers and denials reach the validator, so this is its own verdict.
        if (message.getRcode() == Rcode.SERVFAIL) {
            String reason = message.getSection(Section.ADDITIONAL).stream()
                    .filter(record -> record.getDClass() == ValidatingResolver.VALIDATION_REASON_QCLASS)
                    .map(Record::rdataToString)
                    .collect(Collectors.joining());
            return Reply.failure(
                    "the answer is bogus by DNSSEC, " + reason + "; check the zone's signatures and the trust anchors");
        }
        boolean validated = message.getHeader().getFlag(Flags.AD);
        if (requireSigned && !validated) {
            return Reply.failure(
                    "DNSSEC does not cover the answer; sign the zone, add its trust anchor, or turn dns.dnssec.require-signed off");
        }
        return new Reply(message, validation::said, validated);
    }

    /** dnsjava skips other records in silence, which would leave validation off. */
    private static void checkAnchor(String anchor) {
        try (Master master = new Master(new ByteArrayInputStream(lines(List.of(anchor))), Name.root, 0)) {
            master.disableIncludes(true);
            Record record = master.nextRecord();
            if (record == null || (record.getType() != Type.DS && record.getType() != Type.DNSKEY)) {
                throw new IOException("'" + anchor + "' is neither");
            }
        } catch (IOException e) {
            throw new IllegalArgumentException(e.getMessage(), e);
        }
    }

    private static byte[] lines(List<String> records) {
        return records.stream()
                .map(record -> record.strip() + "\n")
                .collect(Collectors.joining())
                .getBytes(UTF_8);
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
