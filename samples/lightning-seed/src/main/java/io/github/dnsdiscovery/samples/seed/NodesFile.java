package io.github.dnsdiscovery.samples.seed;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.github.dnsdiscovery.DiscoveryException;
import io.github.dnsdiscovery.server.LightningNode;
import java.io.BufferedInputStream;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.io.Reader;
import java.net.InetSocketAddress;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HexFormat;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import tools.jackson.core.JacksonException;
import tools.jackson.core.JsonParser;
import tools.jackson.core.JsonToken;
import tools.jackson.databind.DeserializationFeature;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

/** Reads the JSON of {@code lncli describegraph} or {@code lightning-cli listnodes}, or one {@code pubkey@host:port} a line. */
final class NodesFile {

    private static final long MAX_BYTES = 1L << 30;
    private static final int MAX_NODES = 1_000_000;
    private static final JsonMapper JSON = JsonMapper.builder()
            .disable(DeserializationFeature.FAIL_ON_TRAILING_TOKENS)
            .build();

    private final Path file;
    private final Map<String, Set<InetSocketAddress>> nodes = new LinkedHashMap<>();
    private int entries;
    private int skipped;

    private NodesFile(Path file) {
        this.file = file;
    }

    static NodesFile read(Path file) {
        NodesFile content = new NodesFile(file);
        try (BufferedReader reader = open(file)) {
            if (Files.size(file) > MAX_BYTES) {
                throw content.broken(1, "it passes the limit of 1 GiB");
            }
            if (isJson(reader)) {
                content.readGraph(reader);
            } else {
                content.readLines(reader);
            }
        } catch (IOException e) {
            throw new DiscoveryException(
                    "Cannot read the nodes file " + file + " (" + e + "). Name a readable one with --seed.nodes.");
        }
        if (content.entries == 0) {
            // What a failed `lncli describegraph > file` leaves.
            throw content.broken(1, "it lists no node");
        }
        return content;
    }

    List<LightningNode> nodes() {
        return nodes.entrySet().stream()
                .map(node -> new LightningNode(node.getKey(), List.copyOf(node.getValue())))
                .toList();
    }

    int skipped() {
        return skipped;
    }

    /** PowerShell's redirection writes UTF-16, with a byte-order mark. */
    private static BufferedReader open(Path file) throws IOException {
        InputStream in = new BufferedInputStream(Files.newInputStream(file));
        in.mark(3);
        String mark = HexFormat.of().formatHex(in.readNBytes(3));
        if (!mark.equals("efbbbf")) {
            in.reset();
        }
        return new BufferedReader(new InputStreamReader(
                in, mark.startsWith("feff") || mark.startsWith("fffe") ? StandardCharsets.UTF_16 : UTF_8));
    }

    private static boolean isJson(BufferedReader reader) throws IOException {
        char[] start = new char[1024];
        reader.mark(start.length);
        int length = Math.max(0, reader.read(start));
        reader.reset();
        return new String(start, 0, length).matches("(?s)\\s*[{\\[].*");
    }

    private void readLines(BufferedReader reader) throws IOException {
        int number = 0;
        for (String line = reader.readLine(); line != null; line = reader.readLine()) {
            number++;
            String[] parts = line.split("#", 2)[0].strip().split("@", 2);
            if (parts.length == 2 && NodeAddress.isWellFormed(parts[1].strip())) {
                add(parts[0].strip(), List.of(parts[1].strip()), number);
            } else if (parts.length == 2 || !parts[0].isEmpty()) {
                throw broken(
                        number, "write pubkey@host:port, with an IPv6 address in brackets and a port from 1 to 65535");
            }
        }
    }

    /** As a stream, since the channels that follow the nodes run to hundreds of megabytes. */
    private void readGraph(Reader reader) {
        try (JsonParser json = JSON.createParser(reader)) {
            if (json.nextToken() == JsonToken.START_ARRAY) {
                // What `jq .nodes` leaves.
                readNodes(json);
            } else {
                readFields(json);
            }
            if (json.nextToken() != null) {
                throw broken(
                        json.currentTokenLocation().getLineNr(),
                        "a second JSON document follows the first; write the file with > and not with >>");
            }
        } catch (JacksonException e) {
            throw broken(
                    e.getLocation() == null ? 1 : e.getLocation().getLineNr(),
                    e.getOriginalMessage().lines().findFirst().orElse("malformed JSON"));
        }
    }

    private void readFields(JsonParser json) {
        while (json.nextToken() == JsonToken.PROPERTY_NAME) {
            boolean isNodes = json.currentName().equals("nodes");
            if (json.nextToken() == JsonToken.START_ARRAY && isNodes) {
                readNodes(json);
            } else {
                json.skipChildren();
            }
        }
    }

    private void readNodes(JsonParser json) {
        while (json.nextToken() != JsonToken.END_ARRAY) {
            int line = json.currentTokenLocation().getLineNr();
            JsonNode node = json.readValueAsTree();
            JsonNode id = node.has("nodeid") ? node.path("nodeid") : node.path("pub_key");
            if (!id.isString()) {
                throw broken(
                        line,
                        "a node has neither a pub_key, as from lncli describegraph, nor a nodeid, as from lightning-cli listnodes");
            }
            // Strangers announce these addresses, so an odd one is skipped and does not break the file.
            add(
                    id.asString(),
                    node.path("addresses")
                            .valueStream()
                            .map(NodesFile::hostAndPort)
                            .toList(),
                    line);
        }
    }

    private static String hostAndPort(JsonNode address) {
        if (!address.has("address")) {
            return address.path("addr").asString("");
        }
        // A WebSocket port does not speak Lightning's own transport.
        String host = address.path("type").asString("").equals("websocket")
                ? ""
                : address.path("address").asString("");
        return (host.contains(":") ? "[" + host + "]" : host)
                + (address.has("port") ? ":" + address.path("port").asString("") : "");
    }

    private void add(String id, List<String> written, int line) {
        if (++entries > MAX_NODES) {
            throw broken(line, "it passes the limit of " + MAX_NODES + " nodes");
        }
        List<InetSocketAddress> addresses = written.stream()
                .flatMap(text -> NodeAddress.dialable(text).stream())
                .toList();
        skipped += written.size() - addresses.size();
        try {
            LightningNode node = new LightningNode(id, addresses);
            if (!addresses.isEmpty()) {
                nodes.computeIfAbsent(node.id(), first -> new LinkedHashSet<>()).addAll(addresses);
            }
        } catch (IllegalArgumentException e) {
            throw broken(line, String.valueOf(e.getMessage()));
        }
    }

    private DiscoveryException broken(int line, String cause) {
        return new DiscoveryException("The nodes file " + file + " is broken at line " + line + ": " + cause + ".");
    }
}
