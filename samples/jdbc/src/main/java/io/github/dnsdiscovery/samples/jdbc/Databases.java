package io.github.dnsdiscovery.samples.jdbc;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.h2.tools.Server;

/**
 * Two databases, and how to ask one which it is.
 *
 * @param addresses as {@code host:port}
 */
record Databases(List<String> addresses, String url, String whoAreYou) {
    static Databases embedded() throws SQLException {
        System.setProperty("h2.bindAddress", "127.0.0.1");
        List<String> addresses = new ArrayList<>();
        for (String name : List.of("first", "second")) {
            Server server = Server.createTcpServer(
                            "-tcpPort", "0", "-tcpDaemon", "-ifNotExists", "-key", "shop", "mem:" + name)
                    .start();
            addresses.add("127.0.0.1:" + server.getPort());
        }
        return new Databases(addresses, "jdbc:h2:tcp://db.discovered/shop", "select lower(database())");
    }

    static Databases postgres(String setting) {
        List<String> addresses =
                Stream.of(setting.split(",", -1)).map(String::strip).toList();
        if (addresses.size() != 2
                || addresses.get(0).equals(addresses.get(1))
                || !addresses.stream().allMatch(address -> address.matches("[\\w.-]+:\\d+"))) {
            throw new IllegalArgumentException(
                    "Name two different servers, as in --postgres=127.0.0.1:5432,127.0.0.1:5433");
        }
        return new Databases(
                addresses,
                "jdbc:postgresql://db.discovered/postgres",
                "select host(inet_server_addr()) || ':' || inet_server_port()");
    }

    void publish(int index, Path zone) throws IOException {
        String[] hostAndPort = addresses.get(index).split(":", 2);
        Files.writeString(
                zone, "$ORIGIN example.com.\n_db._tcp 1 SRV 0 0 " + hostAndPort[1] + " " + hostAndPort[0] + ".\n");
    }
}
