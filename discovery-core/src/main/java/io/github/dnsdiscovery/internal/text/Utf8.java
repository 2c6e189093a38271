package io.github.dnsdiscovery.internal.text;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** Reads bytes as text without the silent replacement that {@code new String} makes. */
public final class Utf8 {

    private Utf8() {}

    /** Returns null if the bytes are not UTF-8. */
    public static @Nullable String decode(byte[] bytes) {
        String text = new String(bytes, UTF_8);
        return Arrays.equals(text.getBytes(UTF_8), bytes) ? text : null;
    }

    /** The text, or for binary data its percent-encoding. */
    public static String decodeOrEscape(byte[] bytes) {
        String text = decode(bytes);
        return text != null ? text : Percent.encode(bytes);
    }

    /** A file's bytes without a byte-order mark, and converted if that mark says UTF-16. */
    public static byte[] ofFile(byte[] file) {
        int mark = file.length < 2 ? 0 : (file[0] & 0xff) << 8 | (file[1] & 0xff);
        if (mark == 0xfeff || mark == 0xfffe) {
            return new String(file, StandardCharsets.UTF_16).getBytes(UTF_8);
        }
        boolean marked = mark == 0xefbb && file.length > 2 && file[2] == (byte) 0xbf;
        return marked ? Arrays.copyOfRange(file, 3, file.length) : file;
    }
}
