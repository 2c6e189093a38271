package com.example.shop;

import java.sql.SQLException;
import java.net.InetSocketAddress;
import java.io.IOException;
import com.sun.net.httpserver.HttpServer;
import org.h2.tools.Server;
import static java.nio.charset.StandardCharsets.UTF_8;
/** An HTTP server and a database on free loopback ports, which both answer with the same name. */
final class LocalServers implements AutoCloseable {

private final HttpServer http;
private final Server database;

LocalServers(String name) {
try {
http = HttpServer.create(new InetSocketAddress("127.0.0.1", 0), 0);
database = Server.createTcpServer("-tcpPort", "0", "-ifNotExists", "-key", "shop", "mem:" + name).start();
} catch (IOException | SQLException e) {
throw new IllegalStateException(e);
}
http.createContext("/", exchange -> {
exchange.sendResponseHeaders(200, name.length());
exchange.getResponseBody().write(name.getBytes(UTF_8));
exchange.close();
});
http.start();
}

int httpPort() {
return http.getAddress().getPort();
}

int databasePort() {
return database.getPort();
}

@Override
public void close() {
http.stop(0);
database.stop();
}
}
