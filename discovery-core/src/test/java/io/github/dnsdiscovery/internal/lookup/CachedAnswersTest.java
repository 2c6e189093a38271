package io.github.dnsdiscovery.internal.lookup;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.dnsdiscovery.internal.dns.Answer;
import io.github.dnsdiscovery.internal.dns.Question;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.xbill.DNS.DClass;
import org.xbill.DNS.Name;
import org.xbill.DNS.Record;
import org.xbill.DNS.Type;

class CachedAnswersTest {
    @Test
    void everyKindOfAnswerComesBackAsItWasAlsoPastAMessagesSize() throws IOException {
        Name name = Name.fromString("Api.example.com.");
        List<Record> many = new ArrayList<>();
        for (int i = 0; i < 2000; i++) {
            many.add(Record.fromString(
                    Name.fromString("alias.example.org."),
                    Type.SRV,
                    DClass.IN,
                    i,
                    "0 1 80 a-long-name-of-a-target-" + i,
                    name));
        }
        List<PreviousLookup.CachedAnswer> answers = List.of(
                new PreviousLookup.CachedAnswer(Answer.of(new Question(name, Type.SRV), many, true, "eth0"), -5, true),
                new PreviousLookup.CachedAnswer(Answer.absent(new Question(name, Type.A), "NXDOMAIN"), 6, false),
                new PreviousLookup.CachedAnswer(
                        Answer.failure(new Question(name, Question.HOST_META), "\u00e9".repeat(70_000)),
                        Long.MAX_VALUE,
                        false));

        Map<Question, PreviousLookup.CachedAnswer> unpacked =
                CachedAnswers.pack(answers).unpack();

        assertThat(unpacked.values()).containsExactlyInAnyOrderElementsOf(answers);
        assertThat(unpacked.get(new Question(name, Type.SRV))
                        .answer()
                        .records()
                        .get(1999)
                        .getTTL())
                .isEqualTo(1999);
    }
}
