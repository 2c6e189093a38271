package io.github.dnsdiscovery.internal.text;

import java.util.AbstractMap;
import java.util.AbstractSet;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;

/** An immutable map of text, sorted by key. It is small, and endpoints that are given the same one share it. */
public final class Attributes extends AbstractMap<String, String> {

    public static final String HOSTNAME = "hostname";

    private final List<Entry<String, String>> entries;

    private Attributes(Map<String, String> source) {
        List<Entry<String, String>> sorted = new ArrayList<>(source.size());
        for (Entry<String, String> entry : new TreeMap<>(source).entrySet()) {
            sorted.add(Map.entry(entry.getKey(), entry.getValue()));
        }
        this.entries = List.copyOf(sorted);
    }

    public static Map<String, String> copyOf(Map<String, String> source) {
        return source instanceof Attributes ? source : source.isEmpty() ? Map.of() : new Attributes(source);
    }

    @Override
    public Set<Entry<String, String>> entrySet() {
        return new AbstractSet<>() {
            @Override
            public Iterator<Entry<String, String>> iterator() {
                return entries.iterator();
            }

            @Override
            public int size() {
                return entries.size();
            }
        };
    }
}
