package io.github.dnsdiscovery.spring.internal.redis;

import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * What a server says in reply to {@code INFO replication}.
 *
 * @param replicationId the same on a master and on all of its replicas
 * @param isUpToDate whether the server is a master, or a replica whose link to its master is up
 */
record ReplicationInfo(String replicationId, boolean isMaster, boolean isUpToDate) {

    private static final Pattern REPLICATION_ID = Pattern.compile("(?m)^master_replid:(\\w+)");

    /** Returns null if there is no reply, or if the reply has no replication ID, which a proxy may leave out. */
    static @Nullable ReplicationInfo parse(@Nullable String reply) {
        if (reply == null) {
            return null;
        }
        Matcher id = REPLICATION_ID.matcher(reply);
        if (!id.find()) {
            return null;
        }
        boolean isMaster = reply.contains("role:master");
        return new ReplicationInfo(id.group(1), isMaster, isMaster || reply.contains("master_link_status:up"));
    }
}
