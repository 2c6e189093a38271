package io.github.dnsdiscovery.internal.dns;

import io.github.dnsdiscovery.DiscoveryException;
import java.net.IDN;
import java.util.Arrays;
import java.util.Locale;
import org.jspecify.annotations.Nullable;
import org.xbill.DNS.Name;
import org.xbill.DNS.TextParseException;

/** Converts between host names as text and DNS names. */
public final class Names {

    /**
     * The JDK implements IDNA 2003, which maps these characters to other letters. The result could be someone else's
     * domain, so they are refused.
     */
    private static final String DEVIATIONS = "\u00df\u1e9e\u03c2\u200c\u200d";

    private static final Name LOCALHOST = Name.fromConstantString("localhost.");

    private Names() {}

    /** RFC 6761, 6.3: this name and all below it are the loopback addresses. */
    public static boolean isLocalhost(Name name) {
        return name.subdomain(LOCALHOST);
    }

    /** Reads a host name or an international one, with or without its final dot; null if it is neither. */
    public static @Nullable Name parse(String text) {
        try {
            String ascii = toAscii(text).toLowerCase(Locale.ROOT);
            for (int i = 0; i < ascii.length(); i++) {
                if (ascii.charAt(i) != '.' && !isHostCharacter(ascii.charAt(i))) {
                    return null;
                }
            }
            Name name = Name.fromString(ascii, Name.root);
            return name.labels() > 1 ? name : null;
        } catch (TextParseException | IllegalArgumentException e) {
            return null;
        }
    }

    /** Returns the name in lower case without its final dot, or null if it is not safe as the host of a URI. */
    public static @Nullable String host(Name name) {
        StringBuilder host = new StringBuilder(name.length());
        for (int i = 0; i < name.labels() - 1; i++) {
            host.append(i == 0 ? "" : ".");
            for (byte b : label(name, i)) {
                if (!isHostCharacter(b)) {
                    return null;
                }
                host.append(Character.toLowerCase((char) b));
            }
        }
        return host.length() == 0 ? null : host.toString();
    }

    /** Returns the raw bytes of one label, which {@code Name.getLabelString} would escape. */
    public static byte[] label(Name name, int index) {
        byte[] withLength = name.getLabel(index);
        return Arrays.copyOfRange(withLength, 1, withLength.length);
    }

    /** Prepends labels, written in zone-file syntax, to a name. */
    public static Name under(String labels, Name parent) {
        try {
            return Name.fromString(labels, parent);
        } catch (TextParseException e) {
            throw new DiscoveryException("the name " + labels + "." + parent
                    + " is too long for DNS. Keep a label within 63 bytes and the name within 253");
        }
    }

    public static boolean isStrictlyBelow(Name name, Name parent) {
        return name.labels() > parent.labels() && name.subdomain(parent);
    }

    private static String toAscii(String text) {
        boolean ascii = true;
        for (int i = 0; i < text.length(); i++) {
            if (DEVIATIONS.indexOf(text.charAt(i)) >= 0) {
                throw new IllegalArgumentException("ambiguous between IDNA versions");
            }
            if (text.charAt(i) >= 128) {
                ascii = false;
            }
        }
        return ascii ? text : IDN.toASCII(text, IDN.ALLOW_UNASSIGNED);
    }

    private static boolean isHostCharacter(int c) {
        return (c > 0 && c < 128 && Character.isLetterOrDigit(c)) || c == '-' || c == '_';
    }
}
