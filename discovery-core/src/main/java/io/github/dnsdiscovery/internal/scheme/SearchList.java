package io.github.dnsdiscovery.internal.scheme;

import static java.util.concurrent.CompletableFuture.completedFuture;

import io.github.dnsdiscovery.DiscoveryException;
import io.github.dnsdiscovery.internal.dns.Answer;
import io.github.dnsdiscovery.internal.loop.Futures;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import org.xbill.DNS.Name;

/** Takes the first of several names that has records. */
public final class SearchList {
    private SearchList() {}

    /**
     * Completes a name with the search domains, unless it was written with a final dot.
     *
     * @return the answers for the first candidate that has records; fails with what was said about each if none has
     */
    public static CompletableFuture<List<Answer>> through(
            Lookup lookup, Name name, boolean absolute, List<Integer> types) {
        List<Name> candidates = absolute ? List.of(name) : lookup.candidates(name);
        // A full name mostly exists, so the search domains do not hear of it until it turns out not to, or is slow.
        int atOnce = candidates.get(0).equals(name) ? 1 : candidates.size();
        CompletableFuture<List<Answer>> first = firstWithRecords(lookup, candidates.subList(0, atOnce), types);
        if (atOnce < candidates.size()) {
            lookup.ifSlow(() -> {
                if (!first.isDone()) {
                    prefetch(lookup, candidates, types);
                }
            });
        }
        return first.thenCompose(answers -> hasRecords(answers) ? first : firstWithRecords(lookup, candidates, types))
                .thenApply(answers -> {
                    if (!hasRecords(answers)) {
                        throw new DiscoveryException(Answer.explain(answers));
                    }
                    return answers;
                });
    }

    /** Sends all at once. Gives the answers for the first name that has records, or else every answer. */
    public static CompletableFuture<List<Answer>> firstWithRecords(
            Lookup lookup, List<Name> names, List<Integer> types) {
        prefetch(lookup, names, types);
        CompletableFuture<List<Answer>> result = completedFuture(List.of());
        for (Name name : names) {
            result = result.thenCompose(earlier -> hasRecords(earlier)
                    ? completedFuture(earlier)
                    : Futures.all(types.stream()
                                    .map(type -> lookup.ask(name, type))
                                    .toList())
                            .thenApply(answers -> hasRecords(answers)
                                    ? answers
                                    : Stream.concat(earlier.stream(), answers.stream())
                                            .toList()));
        }
        return result;
    }

    public static void prefetch(Lookup lookup, List<Name> names, List<Integer> types) {
        if (names.size() == 1 && types.size() == 1) {
            var unused = lookup.prefetch(names.get(0), types.get(0));
            return;
        }
        List<CompletableFuture<Answer>> answers = new ArrayList<>();
        names.forEach(name -> types.forEach(type -> answers.add(lookup.prefetch(name, type))));
        for (CompletableFuture<Answer> alternative : answers) {
            Futures.then(alternative, answer -> {
                if (answer.hasRecords()) {
                    names.forEach(name -> types.forEach(type -> lookup.hurry(name, type)));
                }
            });
        }
    }

    public static boolean hasRecords(List<Answer> answers) {
        for (Answer answer : answers) {
            if (answer.hasRecords()) {
                return true;
            }
        }
        return false;
    }
}
