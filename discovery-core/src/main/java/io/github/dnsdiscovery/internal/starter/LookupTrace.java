package io.github.dnsdiscovery.internal.starter;

import io.github.dnsdiscovery.Rejection;
import io.github.dnsdiscovery.internal.starter.ManagedService.Query;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/** Formats a lookup's queries and their answers, for the {@code explain} command and for the report of a failed start-up. */
public final class LookupTrace {

    private static final String INDENT = "  ";

    private final List<Query> queries;
    private final Set<Query> shown = new HashSet<>();
    private final List<String> lines = new ArrayList<>();

    private LookupTrace(List<Query> queries) {
        this.queries = queries;
    }

    /** Returns the lines of the sections "Queries" and "Rejected". A section that would be empty is left out. */
    public static List<String> lines(List<Query> queries, List<Rejection> rejected) {
        LookupTrace trace = new LookupTrace(queries);
        if (!queries.isEmpty()) {
            trace.lines.add("Queries");
            queries.forEach(query -> trace.add(query, INDENT));
        }
        if (!rejected.isEmpty()) {
            trace.lines.add("Rejected");
            rejected.forEach(rejection -> trace.lines.add(INDENT + rejection));
        }
        return List.copyOf(trace.lines);
    }

    /** Adds a query and its records. The queries for a record's target are indented beneath that record. */
    private void add(Query query, String indent) {
        if (!shown.add(query)) {
            return;
        }
        lines.add(indent + query.question() + ": " + query.outcome()
                + (query.server().isEmpty() ? "" : " from " + query.server())
                + (query.transport().isEmpty() ? "" : " over " + query.transport())
                + ", " + Math.round(query.millis()) + " ms");
        if (query.outcome().equals("NOERROR") && query.records().isEmpty()) {
            lines.add(indent + INDENT + "no data");
        }
        for (String record : query.records()) {
            lines.add(indent + INDENT + record);
            for (Query next : queries) {
                if (asksForTargetOf(record, next)) {
                    add(next, indent + INDENT + INDENT);
                }
            }
        }
    }

    /** A question has the form {@code TYPE NAME}, and a record that has a target ends with that name and a dot. */
    private static boolean asksForTargetOf(String record, Query query) {
        String name = query.question().substring(query.question().indexOf(' ') + 1);
        return record.endsWith(" " + name + ".");
    }
}
