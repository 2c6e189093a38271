package io.github.dnsdiscovery.internal.bolt;

import java.math.BigInteger;
import java.util.HexFormat;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/**
 * Converts a node's 33-byte key between hex and its DNS label, which is bech32 (BIP 173) with the prefix {@code ln}.
 */
public final class NodeIds {

    private static final String PREFIX = "ln1";
    private static final String ALPHABET = "qpzry9x8gf2tvdw0s3jn54khce6mua7l";
    private static final int[] GENERATOR = {0x3b6a57b2, 0x26508e6d, 0x1ea119fa, 0x3d4233dd, 0x2a1462b3};
    private static final int KEY_BYTES = 33;
    private static final int KEY_GROUPS = 53;
    private static final int CHECKSUM_GROUPS = 6;

    /** The checksum's state after the prefix: the high bits of its letters, a zero, then their low bits. */
    private static final int AFTER_PREFIX = step(step(step(step(step(1, 'l' >> 5), 'n' >> 5), 0), 'l' & 31), 'n' & 31);

    private NodeIds() {}

    public static boolean isHex(String text) {
        return text.length() == 2 * KEY_BYTES && text.chars().allMatch(HexFormat::isHexDigit);
    }

    /** Returns a node id in lower-case hex, or null unless the text is one in hex or in bech32. */
    public static @Nullable String parse(String text) {
        return isHex(text) ? text.toLowerCase(Locale.ROOT) : toHex(text);
    }

    public static String toLabel(String hex) {
        // 264 bits and one of padding make 53 groups of five.
        BigInteger bits = new BigInteger(hex, 16).shiftLeft(1);
        StringBuilder label = new StringBuilder(PREFIX);
        int checksum = AFTER_PREFIX;
        for (int i = KEY_GROUPS - 1; i >= 0; i--) {
            int group = bits.shiftRight(5 * i).intValue() & 31;
            label.append(ALPHABET.charAt(group));
            checksum = step(checksum, group);
        }
        for (int i = 0; i < CHECKSUM_GROUPS; i++) {
            checksum = step(checksum, 0);
        }
        for (int i = CHECKSUM_GROUPS - 1; i >= 0; i--) {
            label.append(ALPHABET.charAt(((checksum ^ 1) >>> (5 * i)) & 31));
        }
        return label.toString();
    }

    /**
     * Returns null unless the label is a valid node id. Unlike bech32, this accepts mixed case, because resolvers
     * randomize the case of names.
     */
    public static @Nullable String toHex(String label) {
        String lower = label.toLowerCase(Locale.ROOT);
        if (lower.length() != PREFIX.length() + KEY_GROUPS + CHECKSUM_GROUPS
                || !label.chars().allMatch(c -> c < 128)) {
            return null;
        }
        BigInteger bits = BigInteger.ZERO;
        for (int i = 0; i < KEY_GROUPS; i++) {
            bits = bits.shiftLeft(5).or(BigInteger.valueOf(ALPHABET.indexOf(lower.charAt(PREFIX.length() + i)) & 31));
        }
        String digits = bits.shiftRight(1).toString(16);
        String hex = "0".repeat(2 * KEY_BYTES - digits.length()) + digits;
        // Encoding again checks the prefix, the alphabet, the padding and the checksum at once.
        return toLabel(hex).equals(lower) ? hex : null;
    }

    private static int step(int checksum, int group) {
        int next = ((checksum & 0x1ffffff) << 5) ^ group;
        for (int i = 0; i < GENERATOR.length; i++) {
            if (((checksum >>> (25 + i)) & 1) != 0) {
                next ^= GENERATOR[i];
            }
        }
        return next;
    }
}
