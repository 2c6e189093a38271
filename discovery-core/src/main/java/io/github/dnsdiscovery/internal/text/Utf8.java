package io.github.dnsdiscovery.internal.text;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.nio.ByteBuffer;
import java.nio.charset.CharacterCodingException;
import org.jspecify.annotations.Nullable;

/** Decodes UTF-8. */
public final class Utf8 {

    private Utf8() {}

    /** Returns null if the bytes are not UTF-8. */
    public static @Nullable String decode(byte[] bytes) {
        try {
            return UTF_8.newDecoder().decode(ByteBuffer.wrap(bytes)).toString();
        } catch (CharacterCodingException e) {
            return null;
        }
    }

    /** Returns the decoded text, or the percent-encoded bytes if they are not UTF-8. */
    public static String decodeOrEscape(byte[] bytes) {
        String text = decode(bytes);
        return text != null ? text : Percent.encode(bytes);
    }

    /** Returns the text of a UTF-8 file, without the byte-order mark that some editors write. */
    public static String ofFile(byte[] file) {
        String text = new String(file, UTF_8);
        return text.startsWith("\ufeff") ? text.substring(1) : text;
    }
}
