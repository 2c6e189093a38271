package io.github.dnsdiscovery.compatibility;

import java.io.IOException;

/** Checks whose libraries only some builds have. */
public interface ExtraChecks {
    /** Adds records to the zone, in place of the last ones added, and returns when these services have changed. */
    interface Publisher {
        void publish(String records, String... services) throws IOException;
    }

    void run(Publisher zone) throws Exception;
}
