package io.github.dnsdiscovery.internal.scheme;

import static java.util.concurrent.CompletableFuture.completedFuture;

import io.github.dnsdiscovery.internal.dns.Addresses;
import io.github.dnsdiscovery.internal.dns.Answer;
import io.github.dnsdiscovery.internal.dns.Names;
import io.github.dnsdiscovery.internal.dns.Question;
import io.github.dnsdiscovery.internal.loop.Futures;
import io.github.dnsdiscovery.internal.text.Attributes;
import java.net.InetAddress;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import org.xbill.DNS.Name;
import org.xbill.DNS.Record;
import org.xbill.DNS.SRVRecord;

/** Finds the IP addresses of one SRV answer's targets. */
public final class TargetAddresses {
    private final Lookup lookup;
    private final List<Integer> types;
    private final Map<Question, List<Record>> additional = new HashMap<>();

    public TargetAddresses(List<Record> additional, List<Integer> types, Lookup lookup) {
        this.lookup = lookup;
        this.types = types;
        for (Record record : additional) {
            this.additional
                    .computeIfAbsent(new Question(record.getName(), record.getType()), absent -> new ArrayList<>())
                    .add(record);
        }
    }

    /** Returns the addresses of a record's target. The record is rejected if the target has none. */
    public CompletableFuture<List<InetAddress>> of(SRVRecord record) {
        // RFC 2782 forbids an address as the target, and some registries publish one all the same.
        InetAddress literal = Addresses.parse(record.getTarget().toString(true));
        if (literal != null) {
            lookup.foundEndpoint();
            return completedFuture(List.of(literal));
        }
        return answersFor(record).thenApply(TargetAddresses::in);
    }

    public CompletableFuture<List<Answer>> answersFor(SRVRecord record) {
        return ask(record.getTarget()).thenApply(answers -> {
            if (!answers.isEmpty()
                    && !SearchList.hasRecords(answers)
                    && answers.stream().noneMatch(Answer::failed)) {
                lookup.reject(
                        record, "the target has no address: " + answers.get(0).describe());
            }
            return answers;
        });
    }

    /** Returns one answer per type. */
    public CompletableFuture<List<Answer>> ask(Name host) {
        return lookup.addresses(host, types, () -> askNameServers(host)).thenApply(answers -> {
            if (SearchList.hasRecords(answers)) {
                lookup.foundEndpoint();
            }
            return answers;
        });
    }

    /**
     * Uses the additional records where they exist. Servers may leave any of them out, so each missing type is asked
     * for.
     */
    private CompletableFuture<List<Answer>> askNameServers(Name host) {
        List<CompletableFuture<Answer>> answers = new ArrayList<>();
        for (int type : types) {
            List<Record> given = additional.get(new Question(host, type));
            answers.add((given != null ? completedFuture(lookup.acceptAdditional(given)) : lookup.ask(host, type))
                    .thenApply(answer -> {
                        if (answer.hasRecords()) {
                            lookup.foundEndpoint();
                        }
                        return answer;
                    }));
        }
        return Futures.all(answers);
    }

    public static List<InetAddress> in(List<Answer> answers) {
        return answers.stream()
                .flatMap(answer -> Addresses.in(answer.records()).stream())
                .toList();
    }

    /**
     * Returns the attribute that records which host name an address was resolved from, so that TLS can verify that
     * name.
     */
    public static Map<String, String> hostname(Name name) {
        String host = Names.host(name);
        return host == null || Addresses.parse(host) != null ? Map.of() : Map.of(Attributes.HOSTNAME, host);
    }
}
