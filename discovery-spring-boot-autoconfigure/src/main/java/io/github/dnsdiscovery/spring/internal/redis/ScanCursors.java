package io.github.dnsdiscovery.spring.internal.redis;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import io.lettuce.core.RedisConnectionException;
import io.lettuce.core.ScanCursor;
import io.lettuce.core.protocol.CommandArgs;
import io.lettuce.core.protocol.CompleteableCommand;
import io.lettuce.core.protocol.RedisCommand;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import java.net.SocketAddress;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** Which server gave each open SCAN cursor. Another server would take it too, and skip keys without a word. */
final class ScanCursors {

    private static final int MOST_KEPT = 10_000;
    private static final Set<String> SCANS = Set.of("SCAN", "HSCAN", "SSCAN", "ZSCAN");

    private final Map<String, List<SocketAddress>> issuers = new LinkedHashMap<>();

    /** Fails a command whose cursor is another server's. */
    boolean admits(RedisCommand<?, ?, ?> command, SocketAddress server) {
        String type = command.getType().toString();
        if (!SCANS.contains(type) || !(command instanceof CompleteableCommand<?> completing)) {
            return true;
        }
        List<String> arguments = firstArguments(command.getArgs(), type.equals("SCAN") ? 1 : 2);
        String scanned = type + " " + arguments.subList(0, arguments.size() - 1) + " ";
        if (!redeem(scanned + arguments.get(arguments.size() - 1), server)) {
            command.completeExceptionally(new RedisConnectionException("Redis has moved during this " + type
                    + ", and its cursor means nothing to the new server. Start it again. If read-from spreads reads over"
                    + " several servers, scan through a factory that does not."));
            return false;
        }
        completing.onComplete((reply, failure) -> {
            if (reply instanceof ScanCursor cursor && !cursor.isFinished()) {
                issue(scanned + cursor.getCursor(), server);
            }
        });
        return true;
    }

    private synchronized void issue(String cursor, SocketAddress server) {
        List<SocketAddress> servers = issuers.computeIfAbsent(cursor, absent -> new ArrayList<>(1));
        if (servers.size() < MOST_KEPT) {
            servers.add(server);
        }
        if (issuers.size() > MOST_KEPT) {
            issuers.remove(issuers.keySet().iterator().next());
        }
    }

    private synchronized boolean redeem(String cursor, SocketAddress server) {
        List<SocketAddress> servers = issuers.get(cursor);
        boolean valid = servers == null || servers.remove(server);
        if (servers != null && servers.isEmpty()) {
            issuers.remove(cursor);
        }
        return valid;
    }

    /** Lettuce shows them in their wire form alone. */
    private static List<String> firstArguments(CommandArgs<?, ?> arguments, int count) {
        ByteBuf wire = Unpooled.buffer();
        arguments.encode(wire);
        List<String> first = new ArrayList<>();
        while (first.size() < count) {
            int length = Integer.parseInt(wire.skipBytes(1)
                    .readCharSequence(wire.bytesBefore((byte) '\r'), ISO_8859_1)
                    .toString());
            first.add(wire.skipBytes(2).readCharSequence(length, ISO_8859_1).toString());
            wire.skipBytes(2);
        }
        return first;
    }
}
