package io.github.dnsdiscovery.internal.dns;

import java.io.IOException;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;
import org.xbill.DNS.DClass;
import org.xbill.DNS.Message;
import org.xbill.DNS.Record;
import org.xbill.DNS.Section;

/** Converts DNS messages to and from the wire format. */
public final class Wire {

    private Wire() {}

    /** Returns null for a malformed message. */
    public static @Nullable Message parse(byte[] wire) {
        try {
            return new Message(wire);
        } catch (IOException | RuntimeException malformed) {
            // dnsjava refuses some record data with unchecked exceptions.
            return null;
        }
    }

    public static Message query(int id, Question question) {
        Message query = new Message(id);
        query.addRecord(Record.newRecord(question.name(), question.type(), DClass.IN), Section.QUESTION);
        return query;
    }

    /** Returns the bytes that have just been received into a buffer. */
    public static byte[] drain(ByteBuffer buffer) {
        byte[] wire = new byte[buffer.flip().remaining()];
        buffer.get(wire);
        return wire;
    }
}
