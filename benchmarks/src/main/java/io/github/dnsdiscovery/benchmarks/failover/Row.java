package io.github.dnsdiscovery.benchmarks.failover;

import java.util.List;
import java.util.Locale;
import java.util.stream.Stream;

/** One client and one fault. A row has a name of its own, which moves from its own server to a standby. */
record Row(Client client, Fault fault) {
    static final String STANDBY = "127.0.2.1";

    static final List<Row> ALL = Stream.of(Client.values())
            .flatMap(client -> Stream.of(Fault.values()).map(fault -> new Row(client, fault)))
            .filter(row -> row.fault != Fault.DEMOTED
                    || row.client == Client.POSTGRESQL
                    || row.client == Client.R2DBC
                    || row.client == Client.REDIS)
            .toList();

    enum Client {
        POSTGRESQL(5432),
        R2DBC(5432),
        REDIS(6379),
        RABBITMQ(5672),
        CLUSTER(7000),
        GRPC(9090),
        HTTP(8080);
        final int port;

        Client(int port) {
            this.port = port;
        }
    }

    enum Fault {
        REFUSES,
        SILENT,
        DEMOTED
    }

    String name() {
        return (client + "-" + fault).toLowerCase(Locale.ROOT);
    }

    String host() {
        return name() + ".bench.test";
    }

    String address() {
        return "127.0.1." + (ALL.indexOf(this) + 1);
    }
}
