package io.github.dnsdiscovery.internal.snapshot;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.github.dnsdiscovery.internal.dns.Answer;
import io.github.dnsdiscovery.internal.dns.Question;
import io.github.dnsdiscovery.internal.text.Digits;
import io.github.dnsdiscovery.internal.text.Utf8;
import java.io.IOException;
import java.time.Instant;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HexFormat;
import java.util.List;
import java.util.zip.CRC32;
import org.xbill.DNS.DClass;
import org.xbill.DNS.Name;
import org.xbill.DNS.Record;
import org.xbill.DNS.Type;

/** A snapshot as lines of ASCII; docs/architecture.md describes them. Every later release must read what this one writes. */
final class SnapshotFormat {

    static final int MAX_BYTES = 16 << 20;
    private static final String MAGIC = "dns-discovery-snapshot ";
    private static final int VERSION = 1;
    private static final String AS_STORED = "as stored in the snapshot";

    private SnapshotFormat() {}

    /** Thrown for a file in a later release's format, which must not be overwritten. */
    static final class NewerVersion extends IOException {
        private static final long serialVersionUID = 1L;

        NewerVersion(int version) {
            super("its format " + version + " is newer than this release's " + VERSION);
        }
    }

    static byte[] write(Snapshot snapshot) {
        List<String> lines = new ArrayList<>(List.of(MAGIC + VERSION, "saved " + snapshot.saved()));
        for (Answer answer : snapshot.answers()) {
            String status = "plain";
            if (answer.failed()) {
                status = "failed";
            } else if (answer.validated()) {
                status = "validated";
            }
            lines.add(("answer " + answer.question().name() + " "
                            + Type.string(answer.question().type()) + " " + status + " " + answer.link())
                    .strip());
            answer.records().forEach(record -> lines.add("record " + text(record)));
            answer.additional().forEach(record -> lines.add("additional " + text(record)));
        }
        return (String.join("\n", lines) + "\n" + lastLine(lines) + "\n").getBytes(UTF_8);
    }

    static Snapshot read(byte[] file) throws IOException {
        List<String> lines = Utf8.ofFile(file)
                .lines()
                .map(String::strip)
                .filter(line -> !line.isEmpty())
                .toList();
        int version = !lines.isEmpty() && lines.get(0).startsWith(MAGIC)
                ? Digits.parse(lines.get(0).substring(MAGIC.length()))
                : -1;
        if (version > VERSION) {
            throw new NewerVersion(version);
        }
        if (version < 1
                || lines.size() < 3
                || !lines.get(lines.size() - 1).equals(lastLine(lines.subList(0, lines.size() - 1)))) {
            throw new IOException("it is corrupt");
        }
        try {
            Deque<String> rest = new ArrayDeque<>(lines.subList(1, lines.size() - 1));
            Instant saved = Instant.parse(fields(rest.remove(), "saved", 2)[1]);
            List<Answer> answers = new ArrayList<>();
            while (!rest.isEmpty()) {
                answers.add(answer(rest));
            }
            return new Snapshot(saved, answers);
        } catch (IOException | RuntimeException e) {
            throw new IOException("it is corrupt", e);
        }
    }

    private static Answer answer(Deque<String> lines) throws IOException {
        String[] fields = fields(lines.remove(), "answer", 5);
        Question question = new Question(Name.fromString(fields[1], Name.root), Type.value(fields[2], true));
        List<Record> records = records(lines, "record");
        return new Answer(
                question,
                fields[3].equals("failed") ? Answer.Status.UNKNOWN : Answer.Status.KNOWN,
                records,
                records(lines, "additional"),
                Answer.lowestTtl(records),
                fields[3].equals("validated"),
                records.isEmpty() ? AS_STORED : "",
                fields.length > 4 ? fields[4] : "",
                0);
    }

    private static List<Record> records(Deque<String> lines, String keyword) throws IOException {
        List<Record> records = new ArrayList<>();
        while (!lines.isEmpty() && lines.element().startsWith(keyword)) {
            String[] fields = fields(lines.remove(), keyword, 5);
            records.add(Record.fromString(
                    Name.fromString(fields[1], Name.root),
                    Type.value(fields[3], true),
                    DClass.IN,
                    Long.parseLong(fields[2]),
                    fields[4],
                    Name.root));
        }
        return records;
    }

    private static String[] fields(String line, String keyword, int max) throws IOException {
        String[] fields = line.split(" ", max);
        if (!fields[0].equals(keyword)) {
            throw new IOException("expected a line that starts with " + keyword);
        }
        return fields;
    }

    private static String text(Record record) {
        return record.getName() + " " + Answer.ttlOf(record) + " " + Type.string(record.getType()) + " "
                + record.rdataToString();
    }

    /** The checksum detects damage that would still parse, such as a changed digit in a port. */
    private static String lastLine(List<String> before) {
        CRC32 checksum = new CRC32();
        checksum.update(String.join("\n", before).getBytes(UTF_8));
        return "end " + HexFormat.of().toHexDigits((int) checksum.getValue());
    }
}
