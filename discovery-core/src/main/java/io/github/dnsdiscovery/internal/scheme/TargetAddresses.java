package io.github.dnsdiscovery.internal.scheme;

import static java.util.concurrent.CompletableFuture.completedFuture;

import io.github.dnsdiscovery.internal.dns.Addresses;
import io.github.dnsdiscovery.internal.dns.Answer;
import io.github.dnsdiscovery.internal.loop.Futures;
import java.net.InetAddress;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Collectors;
import org.xbill.DNS.Name;
import org.xbill.DNS.Record;
import org.xbill.DNS.SRVRecord;
import org.xbill.DNS.Type;

/** Finds the IP addresses of one SRV answer's targets. */
public final class TargetAddresses {

    private final Lookup lookup;
    private final Map<Name, List<Record>> additional;

    public TargetAddresses(Answer srv, Lookup lookup) {
        this.lookup = lookup;
        this.additional = srv.additional().stream().collect(Collectors.groupingBy(Record::getName));
    }

    /** From the additional records, else from the same servers. A target with no address is rejected. */
    public CompletableFuture<List<InetAddress>> of(SRVRecord record) {
        List<Record> given = additional.get(record.getTarget());
        if (given != null) {
            given.forEach(lookup::expireWith);
            return completedFuture(Addresses.in(given));
        }
        return ask(record.getTarget(), lookup).thenApply(answers -> {
            List<InetAddress> addresses = in(answers);
            if (addresses.isEmpty()) {
                lookup.reject(
                        record, "the target has no address: " + answers.get(0).describe());
            }
            return addresses;
        });
    }

    /** The A and the AAAA answer. */
    public static CompletableFuture<List<Answer>> ask(Name host, Lookup lookup) {
        return Futures.all(List.of(lookup.askOrRecall(host, Type.A), lookup.askOrRecall(host, Type.AAAA)));
    }

    public static List<InetAddress> in(List<Answer> answers) {
        return answers.stream()
                .flatMap(answer -> Addresses.in(answer.records()).stream())
                .toList();
    }
}
