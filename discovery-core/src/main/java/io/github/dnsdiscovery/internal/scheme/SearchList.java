package io.github.dnsdiscovery.internal.scheme;

import static java.util.concurrent.CompletableFuture.completedFuture;

import io.github.dnsdiscovery.DiscoveryException;
import io.github.dnsdiscovery.internal.dns.Answer;
import io.github.dnsdiscovery.internal.loop.Futures;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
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
    public static CompletableFuture<List<Answer>> through(Lookup lookup, Name name, boolean absolute, int... types) {
        List<Name> candidates = absolute ? List.of(name) : lookup.candidates(name);
        // Recalling keeps a failed query from handing the service to a later candidate.
        boolean recall = candidates.size() > 1 || types.length > 1;
        Function<Name, CompletableFuture<List<Answer>>> ask = candidate -> {
            List<CompletableFuture<Answer>> answers = new ArrayList<>();
            for (int type : types) {
                answers.add(recall ? lookup.askOrRecall(candidate, type) : lookup.ask(candidate, type));
            }
            return Futures.all(answers);
        };
        // A full name mostly exists, so the search domains do not hear of it until it turns out not to.
        int alone = candidates.get(0).equals(name) ? 1 : 0;
        return firstWithRecords(candidates.subList(0, alone), ask)
                .thenCompose(first -> hasRecords(first) ? completedFuture(first) : firstWithRecords(candidates, ask))
                .thenApply(answers -> {
                    if (!hasRecords(answers)) {
                        throw new DiscoveryException(Answer.explain(answers));
                    }
                    return answers;
                });
    }

    /** Asks all at once. Gives the answers for the first name that has records, or else every answer. */
    public static CompletableFuture<List<Answer>> firstWithRecords(
            List<Name> names, Function<Name, CompletableFuture<List<Answer>>> ask) {
        CompletableFuture<List<Answer>> result = completedFuture(List.of());
        for (Name name : names) {
            CompletableFuture<List<Answer>> next = ask.apply(name);
            result = result.thenCompose(earlier -> hasRecords(earlier)
                    ? completedFuture(earlier)
                    : next.thenApply(answers -> hasRecords(answers)
                            ? answers
                            : Stream.concat(earlier.stream(), answers.stream()).toList()));
        }
        return result;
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
