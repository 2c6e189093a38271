package io.github.dnsdiscovery.internal.snapshot;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import io.github.dnsdiscovery.internal.dns.Answer;
import io.github.dnsdiscovery.internal.dns.Question;
import io.github.dnsdiscovery.testing.FakeTime;
import io.github.dnsdiscovery.testing.ZoneText;
import java.io.IOException;
import java.util.Arrays;
import java.util.List;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;
import org.xbill.DNS.DClass;
import org.xbill.DNS.Name;
import org.xbill.DNS.PTRRecord;
import org.xbill.DNS.Record;
import org.xbill.DNS.Type;

class SnapshotFormatTest {

    @Provide
    Arbitrary<byte[]> bytes() {
        return ZoneText.hostileBytes();
    }

    @Property(seed = "1", tries = 500)
    void anyNameAndTextComeBackByteForByte(@ForAll("bytes") byte[] label, @ForAll("bytes") byte[] text)
            throws IOException {
        Name name = Name.fromString(ZoneText.escaped(label), Name.root);
        List<Record> records = List.of(
                Record.fromString(name, Type.TXT, DClass.IN, 1, ZoneText.quoted(text) + " \"\"", Name.root),
                new PTRRecord(name, DClass.IN, 1, name),
                Record.newRecord(name, Question.HOST_META, DClass.IN, 1, Arrays.copyOf(text, 300)));
        Answer answer = Answer.of(new Question(name, Question.HOST_META), records, true, "eth0");
        byte[] file = SnapshotFormat.write(new Snapshot(FakeTime.START, List.of(answer)));
        assertThat(new String(file, ISO_8859_1)).matches("[ -~\\n]*");
        Answer read = SnapshotFormat.read(file).answers().get(0);
        assertThat(read)
                .extracting(Answer::question, Answer::records, Answer::validated, Answer::link)
                .containsExactly(answer.question(), records, true, "eth0");
    }
}
