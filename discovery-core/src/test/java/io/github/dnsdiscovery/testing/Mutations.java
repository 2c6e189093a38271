package io.github.dnsdiscovery.testing;

import java.util.Arrays;
import java.util.Random;

/** Damages a valid message. */
public final class Mutations {

    private Mutations() {}

    public static byte[] of(byte[] valid, Random random) {
        byte[] mutant =
                random.nextInt(8) == 0 ? Arrays.copyOf(valid, 1 + random.nextInt(valid.length + 8)) : valid.clone();
        for (int edits = 1 + random.nextInt(3); edits > 0; edits--) {
            int at = random.nextInt(mutant.length);
            mutant[at] = (byte)
                    switch (random.nextInt(4)) {
                        case 0 -> 0;
                        case 1 -> 0xc0; // A compression pointer.
                        case 2 -> mutant[at] ^ (1 << random.nextInt(8));
                        default -> random.nextInt();
                    };
        }
        return mutant;
    }
}
