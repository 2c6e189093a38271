package io.github.dnsdiscovery.compatibility;

import java.io.IOException;

/** Checks whose libraries only some builds have. */
public interface ExtraChecks {
    /** Adds records to the zone, in place of the last ones added. */
    interface Publisher {
        void publish(String records) throws IOException;
    }

    void run(Publisher zone) throws Exception;
}
