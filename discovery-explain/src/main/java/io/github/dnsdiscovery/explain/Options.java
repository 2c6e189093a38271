package io.github.dnsdiscovery.explain;

import io.github.dnsdiscovery.DiscoveryException;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import org.jspecify.annotations.Nullable;

record Options(@Nullable String uri, List<String> servers, List<Path> zones, boolean json, boolean help) {
    static final String USAGE = """
        usage: java -jar discovery-explain-VERSION.jar [URI] [--server HOST[:PORT]]... [--zone FILE]... [--json]

        Shows each query for URI, what was rejected and why, the endpoints, and whether each takes a connection.
        With no URI, it explains a built-in example.

          --server  ask this name server in place of the system's
          --zone    answer from this zone file
          --json    print JSON

        The exit code is 0 if there is an endpoint, 1 if not, and 2 for bad usage.""";

    /** Parses the command line. No error message quotes an argument, because an argument may contain a password. */
    static Options parse(String... arguments) {
        Deque<String> left = new ArrayDeque<>(List.of(arguments));
        List<String> uris = new ArrayList<>();
        List<String> servers = new ArrayList<>();
        List<Path> zones = new ArrayList<>();
        boolean json = false;
        boolean help = false;
        while (!left.isEmpty()) {
            String argument = left.remove();
            String[] option = argument.split("=", 2);
            switch (option[0]) {
                case "--server" -> servers.add(value(option, left));
                case "--zone" -> zones.add(Path.of(value(option, left)));
                case "--json" -> json = true;
                case "--help", "-h" -> help = true;
                default -> {
                    if (argument.startsWith("-")) {
                        throw new DiscoveryException(
                                "There is no option " + (option[0].matches("[\\w-]+") ? option[0] : "like that") + ".");
                    }
                    uris.add(argument);
                }
            }
        }
        if (uris.size() > 1 || (uris.isEmpty() && !help && servers.size() + zones.size() > 0)) {
            throw new DiscoveryException("Give one URI, in quotes if it holds a space, ? or &.");
        }
        if (!servers.isEmpty() && !zones.isEmpty()) {
            throw new DiscoveryException("Give either --server or --zone.");
        }
        return new Options(uris.isEmpty() ? null : uris.get(0), servers, zones, json, help);
    }

    private static String value(String[] option, Deque<String> left) {
        String value = option.length > 1 ? option[1] : left.poll();
        if (value == null || value.isBlank() || value.startsWith("--") || value.contains("://")) {
            throw new DiscoveryException(option[0] + " needs a value.");
        }
        return value;
    }
}
