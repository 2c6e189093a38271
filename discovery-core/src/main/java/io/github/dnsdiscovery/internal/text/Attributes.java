package io.github.dnsdiscovery.internal.text;

import java.util.Collections;
import java.util.Map;
import java.util.TreeMap;

/** The attributes of an endpoint. */
public final class Attributes {
    /** The key under which an endpoint that is an IP address keeps the host name that it was resolved from. */
    public static final String HOSTNAME = "hostname";

    private Attributes() {}

    /** Returns an unmodifiable copy that is sorted by key. A null key or value is refused. */
    public static Map<String, String> copyOf(Map<String, String> source) {
        return source.isEmpty() ? Map.of() : Collections.unmodifiableSortedMap(new TreeMap<>(Map.copyOf(source)));
    }
}
