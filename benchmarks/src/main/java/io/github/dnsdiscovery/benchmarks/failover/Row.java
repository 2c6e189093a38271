package io.github.dnsdiscovery.benchmarks.failover;

import java.util.List;
import java.util.Locale;
import java.util.stream.Stream;

/** One client and one event. A row has a name and a server of its own, and all share a standby. */
record Row(Client client, Event event) {
    static final String STANDBY = "127.0.2.1";
    static final String STANDBY_HOST = "standby.bench.test";

    private static final List<Row> ALL = Stream.of(Client.values())
            .flatMap(client -> Stream.of(Event.values()).map(event -> new Row(client, event)))
            .filter(row -> row.event != Event.DEMOTED || row.client.isPostgres() || row.client == Client.REDIS)
            .toList();

    enum Client {
        JDBC(5432),
        R2DBC(5432),
        REDIS(6379),
        CLUSTER(7000),
        RABBITMQ(5672),
        GRPC(9090),
        HTTP(8080);
        final int port;

        Client(int port) {
            this.port = port;
        }

        boolean isPostgres() {
            return this == JDBC || this == R2DBC;
        }

        boolean takesHostList() {
            return isPostgres() || this == RABBITMQ;
        }
    }

    enum Event {
        REFUSES,
        SILENT,
        DEMOTED,
        DEPLOY,
        RESTART,
        SYNS;

        boolean isOrdinary() {
            return compareTo(DEPLOY) >= 0;
        }
    }

    static List<Row> of(boolean ordinary) {
        return ALL.stream().filter(row -> row.event.isOrdinary() == ordinary).toList();
    }

    String name() {
        return (client + "-" + event).toLowerCase(Locale.ROOT);
    }

    String host() {
        return name() + ".bench.test";
    }

    String address() {
        return "127.0.1." + (ALL.indexOf(this) + 1);
    }
}
