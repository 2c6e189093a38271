package io.github.dnsdiscovery.spring.internal.rabbitmq;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;

/** A frame of AMQP 0-9-1 (4.2.3). Reading an argument moves on in the payload. */
@SuppressWarnings("ArrayRecordComponent") // Frames are never compared.
record Frame(int type, int channel, ByteBuffer payload, byte[] bytes) {
    /** Bytes that are no frame, as the protocol header. */
    static final int NONE = 0;

    static final int METHOD = 1;
    static final int HEADER = 2;
    static final int BODY = 3;
    static final int HEARTBEAT = 8;

    private static final int HEAD = 7;
    private static final byte END = (byte) 0xce;

    static Frame heartbeat() {
        return new Frame(HEARTBEAT, 0, ByteBuffer.allocate(0), new byte[] {HEARTBEAT, 0, 0, 0, 0, 0, 0, END});
    }

    /** Bytes map to characters one to one, so that they can be written back as they came. */
    String string() {
        return text(payload.get() & 0xff);
    }

    String rest() {
        return text(payload.remaining());
    }

    private String text(int length) {
        byte[] text = new byte[length];
        payload.get(text);
        return new String(text, ISO_8859_1);
    }

    static String shortString(String text) {
        return (char) text.length() + text;
    }

    static byte[] method(int channel, int method, String arguments) {
        int size = Integer.BYTES + arguments.length();
        return ByteBuffer.allocate(HEAD + size + 1)
                .put((byte) METHOD)
                .putShort((short) channel)
                .putInt(size)
                .putInt(method)
                .put(arguments.getBytes(ISO_8859_1))
                .put(END)
                .array();
    }

    /** Cuts one direction of a connection into frames. */
    static final class Splitter {
        private ByteBuffer pending = ByteBuffer.allocate(1024);

        /** Gives the frames that these bytes complete. */
        List<Frame> add(byte[] bytes, int offset, int length) {
            if (pending.remaining() < length) {
                pending = ByteBuffer.allocate(2 * (pending.position() + length)).put(pending.flip());
            }
            pending.put(bytes, offset, length).flip();
            List<Frame> frames = new ArrayList<>();
            while (pending.remaining() >= HEAD) {
                int start = pending.position();
                int type = pending.get(start);
                int size = pending.getInt(start + 3);
                boolean isFrame = size >= 0 && (type == HEARTBEAT || (type >= METHOD && type <= BODY));
                if (isFrame && size >= pending.remaining() - HEAD) {
                    break;
                }
                byte[] whole = new byte[isFrame ? HEAD + size + 1 : pending.remaining()];
                pending.get(whole);
                ByteBuffer view = ByteBuffer.wrap(whole);
                frames.add(
                        isFrame
                                ? new Frame(type, view.getChar(1), view.slice(HEAD, size), whole)
                                : new Frame(NONE, 0, view, whole));
            }
            pending.compact();
            return frames;
        }
    }
}
