package io.github.dnsdiscovery.internal.lookup;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.github.dnsdiscovery.internal.dns.Answer;
import io.github.dnsdiscovery.internal.dns.Question;
import io.github.dnsdiscovery.internal.dns.Wire;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.xbill.DNS.Message;
import org.xbill.DNS.Record;
import org.xbill.DNS.Section;

/** The answers that a service keeps between lookups. They are seldom read, and are much smaller as bytes. */
@SuppressWarnings("EnumOrdinal") // The bytes never leave the process.
public final class CachedAnswers {
    public static final CachedAnswers NONE = new CachedAnswers(new byte[0]);

    private final byte[] packed;

    private CachedAnswers(byte[] packed) {
        this.packed = packed;
    }

    public static CachedAnswers pack(Collection<PreviousLookup.CachedAnswer> answers) {
        ByteArrayOutputStream bytes = new ByteArrayOutputStream(512);
        try (DataOutputStream out = new DataOutputStream(bytes)) {
            for (PreviousLookup.CachedAnswer cached : answers) {
                write(cached, out);
            }
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        return new CachedAnswers(bytes.toByteArray());
    }

    /** The additional records of these answers, each answer's in place of its own records. */
    public static CachedAnswers packAdditional(List<Answer> answers, long time) {
        List<PreviousLookup.CachedAnswer> found = new ArrayList<>(1);
        for (Answer answer : answers) {
            if (!answer.additional().isEmpty()) {
                found.add(new PreviousLookup.CachedAnswer(
                        Answer.of(answer.question(), answer.additional(), false, "")
                                .withServerIndex(answer.serverIndex()),
                        time,
                        false));
            }
        }
        return found.isEmpty() ? NONE : pack(found);
    }

    public Map<Question, PreviousLookup.CachedAnswer> unpack() {
        if (packed.length == 0) {
            return Map.of();
        }
        Map<Question, PreviousLookup.CachedAnswer> answers = new HashMap<>();
        try (DataInputStream in = new DataInputStream(new ByteArrayInputStream(packed))) {
            while (in.available() > 0) {
                PreviousLookup.CachedAnswer cached = read(in);
                answers.put(cached.answer().question(), cached);
            }
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        return answers;
    }

    private static void write(PreviousLookup.CachedAnswer cached, DataOutputStream out) throws IOException {
        Answer answer = cached.answer();
        Message message = Wire.query(0, answer.question());
        for (Record record : answer.records()) {
            message.addRecord(record, Section.ANSWER);
        }
        writeBytes(message.toWire(), out);
        out.writeByte(answer.status().ordinal());
        out.writeLong(answer.ttl());
        out.writeBoolean(answer.validated());
        writeBytes(answer.said().getBytes(UTF_8), out);
        writeBytes(answer.link().getBytes(UTF_8), out);
        out.writeShort(answer.serverIndex());
        out.writeLong(cached.time());
        out.writeBoolean(cached.stored());
    }

    private static PreviousLookup.CachedAnswer read(DataInputStream in) throws IOException {
        Message message = new Message(readBytes(in));
        Record asked = message.getQuestion();
        Answer answer = new Answer(
                new Question(asked.getName(), asked.getType()),
                Answer.Status.values()[in.readByte()],
                message.getSection(Section.ANSWER),
                List.of(),
                in.readLong(),
                in.readBoolean(),
                new String(readBytes(in), UTF_8),
                new String(readBytes(in), UTF_8),
                in.readShort());
        return new PreviousLookup.CachedAnswer(answer, in.readLong(), in.readBoolean());
    }

    private static void writeBytes(byte[] bytes, DataOutputStream out) throws IOException {
        out.writeInt(bytes.length);
        out.write(bytes);
    }

    private static byte[] readBytes(DataInputStream in) throws IOException {
        return in.readNBytes(in.readInt());
    }
}
