package io.github.dnsdiscovery.internal.scheme;

import static java.util.concurrent.CompletableFuture.completedFuture;

import io.github.dnsdiscovery.DiscoveryException;
import io.github.dnsdiscovery.internal.dns.Answer;
import io.github.dnsdiscovery.internal.loop.Futures;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.xbill.DNS.Name;

/** Asks for several candidate names, such as those of the search domains, and takes the first that has records. */
public final class SearchList {
    private SearchList() {}

    /**
     * Completes a name with the search domains, unless it was written with a final dot.
     *
     * @return the answers for the first candidate that has records; fails with what was said about each if none has
     */
    public static CompletableFuture<List<Answer>> find(
            Lookup lookup, Name name, boolean absolute, List<Integer> types) {
        return answers(lookup, name, absolute, types).thenApply(SearchList::requireRecords);
    }

    /** Returns the answers, or throws with what was said about each if none has records. */
    public static List<Answer> requireRecords(List<Answer> answers) {
        if (!hasRecords(answers)) {
            throw new DiscoveryException(Answer.explain(answers));
        }
        return answers;
    }

    /** Like {@link #find}, but gives every answer if no candidate has records. */
    public static CompletableFuture<List<Answer>> answers(
            Lookup lookup, Name name, boolean absolute, List<Integer> types) {
        List<Name> candidates = absolute ? List.of(name) : lookup.candidates(name);
        // If the name as written comes first, it usually exists. So the search domains are asked only if it does not,
        // or if it is slow.
        int atOnce = candidates.get(0).equals(name) ? 1 : candidates.size();
        CompletableFuture<List<Answer>> first = search(lookup, name, candidates.subList(0, atOnce), types);
        if (atOnce < candidates.size()) {
            lookup.ifSlow(() -> {
                if (!first.isDone()) {
                    sendInOrderOfPreference(lookup, candidates, types);
                }
            });
        }
        return first.thenCompose(answers ->
                hasRecords(answers) || atOnce == candidates.size() ? first : search(lookup, name, candidates, types));
    }

    /**
     * A candidate that does not answer may well have the records, and the same short name under a later search domain is
     * another server. So, as in glibc, only the name as written is tried after a timeout.
     */
    private static CompletableFuture<List<Answer>> search(
            Lookup lookup, Name asWritten, List<Name> candidates, List<Integer> types) {
        sendInOrderOfPreference(lookup, candidates, types);
        return inTurn(candidates, types, (candidate, type, earlier) -> {
            Name silent = candidate.equals(asWritten) ? null : firstSilentDomain(earlier, types.size(), asWritten);
            if (silent != null) {
                return lookup.skip(
                        candidate,
                        type,
                        "skipped, because the query for " + silent
                                + ", which comes earlier in the search list, got no answer");
            }
            return lookup.ask(candidate, type);
        });
    }

    /**
     * Returns the first name under a search domain whose A or SRV query timed out, unless another query showed that the name
     * does not exist. A silent AAAA query alone does not count, because some networks drop them all.
     *
     * @param answers one per type for each name, in order
     */
    private static @Nullable Name firstSilentDomain(List<Answer> answers, int typeCount, Name asWritten) {
        for (int i = 0; i < answers.size(); i += typeCount) {
            Answer first = answers.get(i);
            Name name = first.question().name();
            if (!name.equals(asWritten)
                    && first.status() == Answer.Status.TIMED_OUT
                    && answers.subList(i, i + typeCount).stream()
                            .noneMatch(answer -> answer.status() == Answer.Status.NO_SUCH_NAME)) {
                return name;
            }
        }
        return null;
    }

    private static void sendInOrderOfPreference(Lookup lookup, List<Name> names, List<Integer> types) {
        for (Name name : names) {
            // All types are sent before any answer is handled, since an answer may be available at once and would
            // shorten the others' timeouts.
            for (CompletableFuture<Answer> reply :
                    types.stream().map(type -> lookup.prefetch(name, type)).toList()) {
                Futures.then(reply, answer -> {
                    // Some networks drop AAAA queries, and this answer already decides whether the name is taken.
                    if (answer.hasRecords() || answer.status() == Answer.Status.NO_SUCH_NAME) {
                        types.forEach(type -> lookup.shortenTimeout(name, type));
                    }
                    if (answer.hasRecords()) {
                        names.forEach(other -> types.forEach(type -> lookup.awaitUntilFollowUp(other, type)));
                    }
                });
            }
        }
    }

    private interface Asker {
        CompletableFuture<Answer> ask(Name name, int type, List<Answer> earlier);
    }

    /** Gives the answers for the first name that has records, or else every answer. */
    private static CompletableFuture<List<Answer>> inTurn(List<Name> names, List<Integer> types, Asker asker) {
        CompletableFuture<List<Answer>> result = completedFuture(List.of());
        for (Name name : names) {
            result = result.thenCompose(earlier -> hasRecords(earlier)
                    ? completedFuture(earlier)
                    : Futures.all(types.stream()
                                    .map(type -> asker.ask(name, type, earlier))
                                    .toList())
                            .thenApply(answers -> hasRecords(answers)
                                    ? answers
                                    : Stream.concat(earlier.stream(), answers.stream())
                                            .toList()));
        }
        return result;
    }

    /**
     * Like a search, for names that are equally good: once any has records, the others get only a second more. Gives the
     * answers for the first name that has records, or else every answer.
     */
    public static CompletableFuture<List<Answer>> firstWithRecords(
            Lookup lookup, List<Name> names, List<Integer> types) {
        prefetch(lookup, names, types);
        return inTurn(names, types, (name, type, earlier) -> lookup.ask(name, type));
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
                    names.forEach(name -> types.forEach(type -> lookup.shortenTimeout(name, type)));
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
