package io.github.dnsdiscovery.compatibility.clients;

import io.github.dnsdiscovery.compatibility.ExtraChecks;
import io.r2dbc.pool.ConnectionPool;
import java.util.ArrayList;
import java.util.List;
import org.h2.tools.Server;
import org.springframework.boot.r2dbc.ConnectionFactoryBuilder;
import org.springframework.boot.r2dbc.ConnectionFactoryDecorator;
import org.springframework.r2dbc.core.DatabaseClient;
import org.springframework.stereotype.Component;

/** Moves a pool of PostgreSQL's R2DBC driver between two H2 servers. The pool is no bean, or Boot would make no DataSource. */
@Component
class R2dbcChecks implements ExtraChecks {
    private static final String URL =
            "r2dbc:pool:postgresql://app:pw@reactive.discovered/shop?autodetectExtensions=false&initialSize=2";

    private final List<ConnectionFactoryDecorator> decorators;

    R2dbcChecks(List<ConnectionFactoryDecorator> decorators) {
        this.decorators = decorators;
    }

    @Override
    public void run(Publisher zone) throws Exception {
        System.setProperty("h2.bindAddress", "127.0.0.1");
        ConnectionPool pool = (ConnectionPool)
                ConnectionFactoryBuilder.withUrl(URL).decorators(decorators).build();
        List<Server> servers = new ArrayList<>();
        try {
            for (String name : List.of("before", "after")) {
                Server server = Server.createPgServer(
                                "-pgPort", "0", "-pgDaemon", "-ifNotExists", "-key", "shop", "mem:" + name)
                        .start();
                servers.add(server);
                zone.publish("reactive 0 SRV 0 0 " + server.getPort() + " node\n", "reactive");
                requireAnswer(DatabaseClient.create(pool), name);
            }
        } finally {
            pool.dispose();
            servers.forEach(Server::stop);
        }
    }

    private static void requireAnswer(DatabaseClient client, String wanted) {
        Boolean reached = client.sql("select lower(database())")
                .map(row -> wanted.equals(row.get(0, String.class)))
                .one()
                .repeat(1000)
                .hasElement(true)
                .block();
        if (!Boolean.TRUE.equals(reached)) {
            throw new IllegalStateException("R2DBC did not reach the server '" + wanted + "'");
        }
    }
}
