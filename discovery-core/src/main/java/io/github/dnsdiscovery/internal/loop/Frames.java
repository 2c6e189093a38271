package io.github.dnsdiscovery.internal.loop;

import java.io.EOFException;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.SocketChannel;
import java.util.ArrayDeque;
import java.util.Queue;
import org.jspecify.annotations.Nullable;

/**
 * Reads and writes DNS messages on a non-blocking TCP connection, where each has a two-byte length prefix (RFC 1035,
 * 4.2.2).
 */
public final class Frames {

    private final SocketChannel channel;
    private final ByteBuffer length = ByteBuffer.allocate(2);
    private final Queue<ByteBuffer> outgoing = new ArrayDeque<>(2);
    private @Nullable ByteBuffer body;

    public Frames(SocketChannel channel) {
        this.channel = channel;
    }

    /**
     * Returns the next message, or null while it is incomplete.
     *
     * @throws EOFException when the peer has hung up
     */
    public byte @Nullable [] read() throws IOException {
        if (body == null) {
            if (!fill(length)) {
                return null;
            }
            body = ByteBuffer.allocate(length.getChar(0));
            length.clear();
        }
        if (!fill(body)) {
            return null;
        }
        byte[] message = new byte[body.capacity()];
        body.get(0, message);
        body = null;
        return message;
    }

    public void queue(byte[] message) {
        outgoing.add(ByteBuffer.allocate(message.length + 2)
                .putChar((char) message.length)
                .put(message)
                .flip());
    }

    /** Writes as much as the socket accepts, and returns whether everything has been written. */
    public boolean flush() throws IOException {
        for (ByteBuffer next = outgoing.peek(); next != null; next = outgoing.peek()) {
            channel.write(next);
            if (next.hasRemaining()) {
                return false;
            }
            outgoing.remove();
        }
        return true;
    }

    private boolean fill(ByteBuffer buffer) throws IOException {
        if (buffer.hasRemaining() && channel.read(buffer) < 0) {
            throw new EOFException("connection closed");
        }
        return !buffer.hasRemaining();
    }
}
