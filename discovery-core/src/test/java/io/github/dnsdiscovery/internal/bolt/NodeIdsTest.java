package io.github.dnsdiscovery.internal.bolt;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.HexFormat;
import java.util.Locale;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import net.jqwik.api.constraints.Size;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class NodeIdsTest {

    /** The examples of BOLT #10, by the Lightning Network specification's authors (CC BY 4.0). */
    @ParameterizedTest
    @ValueSource(
            strings = {
                "ln1qwktpe6jxltmpphyl578eax6fcjc2m807qalr76a5gfmx7k9qqfjwy4mctz",
                        "ln1qv2w3tledmzczw227nnkqrrltvmydl8gu4w4d70g9td7avke6nmz2tdefqp",
                "ln1qtynyymv99pqf0r9cuexvvqtxrlgejuecf8myfsa96vcpflgll5cqmr2xsu",
                        "ln1qdfvlysfpyh96apy3w3qdwlu8jjkdhnuxa689ka540tnde6gnx86cf7ga2d",
                "ln1qwf789tlcpe4n34649xrqllxt97whsvfk5pm07ggqms3vrjwdj3cu6332zs",
                        "ln1q2jy22cg2nckgxttjf8txmamwe9rtw325v4m04ug2dm9sxlrh9cagrrpy86",
                "ln1qfrkq32xayuq63anmc2zp5vtd2jxafhdzzudmuws0hvxshtgd2zd7jsqv7f",
                        "ln1qwx3prnvmxuwsnaqhzwsrrpwy4pjf5m8fv4m8kcjkdvyrzymlcmj5dakwrx",
                "ln1qwr7x7q2gvj7kwzzr7urqq9x7mq0lf9xn6svs8dn7q8gu5q4e852znqj3j7"
            })
    void theSpecificationsIdsAreCompressedKeys(String label) {
        String hex = NodeIds.toHex(label.toUpperCase(Locale.ROOT));
        assertThat(hex).matches("0[23][0-9a-f]{64}");
        assertThat(NodeIds.toLabel(hex)).isEqualTo(label);
    }

    @Property(seed = "173", tries = 500)
    void everyKeyComesBackAndNoChangedCharacterPasses(
            @ForAll @Size(33) byte[] key, @ForAll @IntRange(max = 61) int place, @ForAll char other) {
        String hex = HexFormat.of().formatHex(key);
        StringBuilder label = new StringBuilder(NodeIds.toLabel(hex));
        assertThat(NodeIds.toHex(label.toString())).isEqualTo(hex);
        for (char replacement : new char[] {other, "qpzry9x8gf2tvdw0s3jn54khce6mua7l".charAt(other % 32)}) {
            boolean same = replacement < 128
                    && Character.toLowerCase(replacement)
                            == NodeIds.toLabel(hex).charAt(place);
            label.setCharAt(place, replacement);
            assertThat(NodeIds.toHex(label.toString())).isEqualTo(same ? hex : null);
        }
    }

    @Property(seed = "173", tries = 300)
    void arbitraryBytesAreNoId(@ForAll @Size(min = 55, max = 62) byte[] bytes) {
        assertThat(NodeIds.toHex("ln1" + new String(bytes, ISO_8859_1))).isNull();
    }
}
