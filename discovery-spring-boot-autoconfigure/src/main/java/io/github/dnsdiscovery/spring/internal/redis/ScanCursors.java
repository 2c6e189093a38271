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

/**
 * Remembers which server issued each open SCAN cursor of one factory. Another server would accept the cursor too, and would
 * silently skip keys. Any thread may call these methods.
 */
final class ScanCursors {

    /** An application may abandon a scan, so only this many cursors are remembered. */
    private static final int MAX_CURSORS = 10_000;

    private static final Set<String> SCANS = Set.of("SCAN", "HSCAN", "SSCAN", "ZSCAN");

    /** Concurrent scans may get the same cursor, so each cursor has one entry in its list for each time it was issued. */
    private final Map<String, List<SocketAddress>> issuers = new LinkedHashMap<>() {
        @Override
        protected boolean removeEldestEntry(Map.Entry<String, List<SocketAddress>> eldest) {
            return size() > MAX_CURSORS;
        }
    };

    /** Returns whether the command may be sent to this server. A scan whose cursor is another server's is failed here. */
    boolean validate(RedisCommand<?, ?, ?> command, SocketAddress server, String serviceName) {
        String type = command.getType().toString();
        if (!SCANS.contains(type) || !(command instanceof CompleteableCommand<?> completable)) {
            return true;
        }
        // The cursor is the first argument of SCAN, and follows the key in the other commands.
        List<String> arguments = firstArguments(command.getArgs(), type.equals("SCAN") ? 1 : 2);
        String keyPrefix = type + " " + arguments.subList(0, arguments.size() - 1) + " ";
        if (!consume(keyPrefix + arguments.get(arguments.size() - 1), server)) {
            command.completeExceptionally(new RedisConnectionException("Service " + serviceName + ": this " + type
                    + " began on another Redis server, and its cursor would skip keys"
                    + " on the current one. Start it again. If spring.data.redis.lettuce.read-from spreads reads over several"
                    + " servers, scan through a connection factory without that setting."));
            return false;
        }
        completable.onComplete((reply, failure) -> {
            if (reply instanceof ScanCursor cursor && !cursor.isFinished()) {
                remember(keyPrefix + cursor.getCursor(), server);
            }
        });
        return true;
    }

    private synchronized void remember(String cursor, SocketAddress server) {
        List<SocketAddress> servers = issuers.computeIfAbsent(cursor, absent -> new ArrayList<>(1));
        if (servers.size() < MAX_CURSORS) {
            servers.add(server);
        }
    }

    /** Returns false if only other servers have issued the cursor. An unknown cursor, such as the initial 0, is valid. */
    private synchronized boolean consume(String cursor, SocketAddress server) {
        List<SocketAddress> servers = issuers.get(cursor);
        if (servers == null) {
            return true;
        }
        boolean valid = servers.remove(server);
        if (servers.isEmpty()) {
            issuers.remove(cursor);
        }
        return valid;
    }

    /** Lettuce has no getter for the arguments of a command, so they are encoded and read back as RESP bulk strings. */
    private static List<String> firstArguments(CommandArgs<?, ?> arguments, int count) {
        ByteBuf encoded = Unpooled.buffer();
        arguments.encode(encoded);
        List<String> first = new ArrayList<>();
        while (first.size() < count) {
            int length = Integer.parseInt(encoded.skipBytes(1)
                    .readCharSequence(encoded.bytesBefore((byte) '\r'), ISO_8859_1)
                    .toString());
            first.add(encoded.skipBytes(2).readCharSequence(length, ISO_8859_1).toString());
            encoded.skipBytes(2);
        }
        return first;
    }
}
