package io.github.dnsdiscovery.testing;

import static java.nio.charset.StandardCharsets.UTF_8;

import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;

/** Writes any bytes into a zone file. */
public final class ZoneText {

    private ZoneText() {}

    public static String escaped(byte[] bytes) {
        StringBuilder text = new StringBuilder();
        for (byte b : bytes) {
            text.append(String.format("\\%03d", b & 0xff));
        }
        return text.toString();
    }

    public static String quoted(byte[] bytes) {
        return '"' + escaped(bytes) + '"';
    }

    /** Short byte strings, rich in the characters that mean something to a parser. */
    public static Arbitrary<byte[]> hostileBytes() {
        Arbitrary<byte[]> delimiters = Arbitraries.strings()
                .withChars("ab1&;=%,@/:?#+ ${}.\\`\"[]-_2F")
                .ofMinLength(1)
                .ofMaxLength(12)
                .map(text -> text.getBytes(UTF_8));
        Arbitrary<byte[]> text =
                Arbitraries.strings().ofMinLength(1).ofMaxLength(8).map(any -> any.getBytes(UTF_8));
        return Arbitraries.oneOf(
                delimiters,
                text,
                Arbitraries.bytes().array(byte[].class).ofMinSize(1).ofMaxSize(20));
    }
}
