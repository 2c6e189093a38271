package io.github.dnsdiscovery.spring.test.examples;

import java.sql.SQLException;
import org.h2.tools.Server;

public final class Databases {

    private Databases() {}

    /** Starts an H2 server whose database "shop" has this name. The server runs until the JVM ends. */
    public static Server start(String name) {
        try {
            return Server.createTcpServer("-tcpPort", "0", "-tcpDaemon", "-ifNotExists", "-key", "shop", "mem:" + name)
                    .start();
        } catch (SQLException e) {
            throw new IllegalStateException(e);
        }
    }
}
